"""R's row names, which reach us in its own files and in the text that it writes."""

import numpy as np
import pandas as pd


def with_row_names(frame: pd.DataFrame, names: pd.Series) -> pd.DataFrame:
    """Row names become the index, unless they only count the rows."""
    count = np.arange(1, len(names) + 1)
    counting = (
        np.array_equal(names, count) if names.dtype.kind == "i" else list(names) == list(map(str, count))
    )
    return frame.reset_index(drop=True) if counting else frame.set_axis(pd.Index(names.tolist()))


def as_frame(columns: dict[str, pd.Series]) -> pd.DataFrame:
    """The columns as a table. One with the name "" holds the row names."""
    frame = pd.DataFrame({name: values for name, values in columns.items() if name}, copy=False)
    return with_row_names(frame, columns[""]) if "" in columns else frame
