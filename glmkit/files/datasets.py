"""The workbook's data sets: those that ship with it, and two originals that are fetched on request."""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import platformdirs

from glmkit.bundled import DATASETS
from glmkit.errors import DataError, unknown
from glmkit.files.options import Options
from glmkit.files.r_files import read_r
from glmkit.files.unpacking import unpack

__all__ = ["ORIGINALS", "describe", "fetch", "load", "path"]

_DESCRIPTIONS = {
    "airquality": "Ozone and weather in New York on 153 days, May to September 1973.\n"
    "Source: New York State Department of Conservation; National Weather Service.",
    "beetle": "Beetles killed (y) of those exposed (n) at 8 log doses of carbon disulphide.\n"
    "Source: Bliss (1935).",
    "galapagos": "Plant species and geography of 30 Galapagos islands.\nSource: Johnson and Raven (1973).",
    "hoge_veluwe": "Fledglings (y) and breeding date (t) of 135 great tits in the Hoge Veluwe.\n"
    "Source of the original: the course TMA4315 at NTNU.",
    "juul": "Age and menarche (1 = yes) of 519 girls aged 8 to 20, each seen once.\n"
    "Source of the original: Anders Juul, in Peter Dalgaard's R package ISwR.",
    "menarche": "Girls in Warsaw in 1965 who had reached menarche, in 25 age groups.\n"
    "Source: Milicer and Szczotka (1966).",
    "sleepstudy": "Reaction times of 18 people on 10 days of a sleep deprivation study.\n"
    "Source: Belenky and others (2003).",
    "titanic": "Survivors and deaths among 2,201 people on the Titanic, by class, sex and age.\n"
    "Source: Dawson (1995), from the British Board of Trade's inquiry.",
    "veteran": "Survival of 137 patients in the Veterans' Administration lung cancer trial.\n"
    "Source: Kalbfleisch and Prentice (1980).",
}

# R's order where it is not alphabetical, so that baselines and coefficients match the textbooks.
_LEVELS = {
    "titanic": {"Sex": ["Male", "Female"], "Age": ["Child", "Adult"]},
    "veteran": {"celltype": ["squamous", "smallcell", "adeno", "large"]},
}


def _read_juul(file: Path) -> pd.DataFrame:
    study = pd.read_csv(file, sep=" ")
    girls = study[(study["age"] > 8) & (study["age"] < 20) & study["menarche"].notna()]
    frame = pd.DataFrame({"age": girls["age"], "menarche": (girls["menarche"] == 2).astype("int64")})
    return frame.reset_index(drop=True)


def _read_hoge_veluwe(file: Path) -> pd.DataFrame:
    birds = read_r(unpack(file), Options(table="data"))
    t, y = birds["t"].to_numpy("float64"), birds["y"].to_numpy("float64")
    # No checksum is known for this file, so it is recognised by its published summaries.
    if len(y) != 135 or (y == 0).sum() != 14 or not abs(t.mean() - 15.937037) < 1e-6 or (y % 1).any():
        raise DataError("it does not hold 135 counts with 14 zeros and a mean date of 15.937037")
    return pd.DataFrame({"t": t, "y": y.astype("int64")})


@dataclass(frozen=True)
class _Original:
    filename: str
    url: str
    sha256: str | None
    parse: Callable[[Path], pd.DataFrame]

    def read(self, file: Path) -> pd.DataFrame:
        """The rows that the chapter uses, or a DataError that says what is wrong with the file."""
        try:
            if self.sha256 and hashlib.sha256(file.read_bytes()).hexdigest() != self.sha256:
                raise DataError("its SHA-256 checksum is not the original's")
            return self.parse(file)
        except DataError:
            raise
        except Exception as error:  # a damaged R file can fail in any way
            raise DataError(f"it cannot be read ({type(error).__name__}: {error})") from error


ORIGINALS = {
    "juul": _Original(
        "juul.txt.gz",
        "https://raw.githubusercontent.com/cran/ISwR/b841213021ddcd8bb0ca07bc511da5a511dae69b/data/juul.txt.gz",
        "0ba1cea2b41cc15187f0898bac7faaa03db58f2f81d4d9f327cc70c168273d5f",
        _read_juul,
    ),
    "hoge_veluwe": _Original(
        "hoge-veluwe.Rdata",
        "https://www.math.ntnu.no/emner/TMA4315/2020h/hoge-veluwe.Rdata",
        None,
        _read_hoge_veluwe,
    ),
}


def _place_of_original(name: str) -> Path:
    folder = os.environ.get("GLMKIT_DATA") or platformdirs.user_cache_dir("glmkit")
    return Path(folder).expanduser() / ORIGINALS[name].filename


def path(name: str) -> Path:
    """The file that `load(name)` reads."""
    if not isinstance(name, str) or name not in _DESCRIPTIONS:
        raise unknown("data set", name, _DESCRIPTIONS)
    if name not in ORIGINALS:
        return DATASETS / f"{name}.csv"
    original = _place_of_original(name)
    return original if os.path.exists(original) else DATASETS / f"{name}_simulated.csv"


def load(name: str) -> pd.DataFrame:
    """A data set, by name. This never uses the network.

    For `juul` and `hoge_veluwe` it is the original if that has been fetched, and otherwise a
    simulated stand-in, which has `attrs["simulated"]` set and shows the word above its index.
    """
    file = path(name)
    if name in ORIGINALS and file.name == ORIGINALS[name].filename:
        try:
            return ORIGINALS[name].read(file)
        except DataError as error:
            raise DataError(
                f"{file} is not the original {name} data: {str(error).rstrip('.')}. Move it away, and then "
                f"fetch({name!r}) will download the original, or load({name!r}) give the simulated stand-in."
            ) from error
    frame = pd.read_csv(file)
    for column, levels in _LEVELS.get(name, {}).items():
        frame[column] = pd.Categorical(frame[column], levels)
    if name in ORIGINALS:
        frame.attrs["simulated"] = True
        frame.columns.name = "simulated"
    return frame


def describe(name: str) -> str:
    """A few lines on what `load(name)` gives: the data, the credit, and whether they are simulated."""
    if load(name).attrs.get("simulated"):
        return (
            "SIMULATED stand-in, not real observations: made to give the original's estimates.\n"
            f"{_DESCRIPTIONS[name]}\n"
            f'To get the original, run gk.datasets.fetch("{name}") and load it again.'
        )
    return ("These are the original data.\n" if name in ORIGINALS else "") + _DESCRIPTIONS[name]


def fetch(name: str) -> pd.DataFrame:
    """Download and verify an original, unless it is already here, and return `load(name)`.

    The file goes into the folder `$GLMKIT_DATA`, or else the user's cache.
    """
    if path(name).name == f"{name}_simulated.csv":
        original, target = ORIGINALS[name], _place_of_original(name)
        try:
            _download(original, target)
        except (OSError, DataError) as error:
            raise DataError(
                f"Could not fetch {name} from {original.url}: {error}. Nothing was saved, so load({name!r}) "
                f"still gives the simulated stand-in. If you get the file another way, save it as {target}."
            ) from error
    return load(name)


def _download(original: _Original, target: Path) -> None:
    from glmkit.files.downloads import download  # requests is slow to import, and seldom needed

    with tempfile.TemporaryDirectory() as scratch:
        arrived = Path(scratch) / original.filename
        arrived.write_bytes(download(original.url))
        original.read(arrived)
        target.parent.mkdir(parents=True, exist_ok=True)
        # Only a rename within one file system is atomic.
        with tempfile.TemporaryDirectory(dir=target.parent) as beside:
            os.replace(shutil.copy(arrived, beside), target)
