"""Write foreign/: Parquet and Arrow files in the types and encodings that other programs use."""

import datetime as dt
import itertools
from decimal import Decimal
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

OUT = Path(__file__).with_name("foreign")


def types() -> pa.Table:
    """Return a value and a null of each type."""
    noon = dt.datetime(2024, 1, 15, 12, tzinfo=dt.timezone.utc)
    return pa.table(
        {
            "half": pa.array(np.array([2.0**-20, 0], np.float16), mask=np.array([False, True])),
            "single": pa.array([0.5, None], pa.float32()),
            "decimal": pa.array([Decimal("0.000035"), None], pa.decimal128(30, 25)),
            "small": pa.array([-3, None], pa.int8()),
            "unsigned": pa.array([4_000_000_000, None], pa.uint32()),
            "flag": pa.array([True, None]),
            "category": pa.array(["A", None]).dictionary_encode(),
            "clock": pa.array([dt.time(9, 30), None]),
            "day": pa.array([noon.date(), None], pa.date64()),
            "stamp": pa.array([noon, None], pa.timestamp("ms", "Asia/Tokyo")),
            "view": pa.array(["longer than twelve bytes", None], pa.string_view()),
            "list": pa.array([[1], None]),
        }
    )


def thirds() -> pa.Table:
    """Return i/3 for i below 100: with every seventh null, in single precision, and without nulls."""
    values = [i / 3 for i in range(100)]
    holes = [None if i % 7 == 0 else x for i, x in enumerate(values)]
    schema = pa.schema([("holes", pa.float64()), ("single", pa.float32()), pa.field("whole", pa.float64(), False)])
    return pa.table([holes, holes, values], schema=schema)


def cubes() -> pa.Table:
    """Return (i - 100)^3 for i below 300, every seventh null, as integers, text and hundredths."""
    values = [None if i % 7 == 0 else (i - 100) ** 3 for i in range(300)]
    return pa.table(
        {
            "narrow": pa.array(values, pa.int32()),
            "wide": pa.array([x and x << 36 for x in values], pa.int64()),
            "text": [None if x is None else str(x) for x in values],
            "decimal": pa.array([None if x is None else Decimal(x) / 100 for x in values], pa.decimal128(12, 2)),
        }
    )


def write_cubes() -> None:
    delta, prefix, split = "DELTA_BINARY_PACKED", "DELTA_BYTE_ARRAY", "BYTE_STREAM_SPLIT"
    for codec, version, encodings in [
        ("zstd", "2.0", [delta, delta, prefix, prefix]),
        ("gzip", "1.0", [split, split, "DELTA_LENGTH_BYTE_ARRAY", split]),
        ("brotli", "1.0", None),
    ]:
        pq.write_table(
            cubes(),
            OUT / f"cubes-{codec}.parquet",
            compression=codec,
            data_page_version=version,
            column_encoding=encodings and dict(zip(cubes().column_names, encodings, strict=True)),
            use_dictionary=encodings is None,
            store_decimal_as_integer=encodings is None,
            write_statistics=False,
            write_page_checksum=True,
            row_group_size=280,
        )


def main() -> None:
    OUT.mkdir(exist_ok=True)
    pq.write_table(types(), OUT / "types.parquet")
    with pa.ipc.new_file(OUT / "types.arrow", types().schema, options=pa.ipc.IpcWriteOptions(compression="lz4")) as out:
        out.write_table(types())
    with pa.ipc.new_stream(OUT / "thirds-stream.arrows", thirds().schema) as out:
        out.write_table(thirds(), max_chunksize=60)
    for version, split in itertools.product(["1.0", "2.0"], [False, True]):
        pq.write_table(
            thirds(),
            OUT / f"thirds-v{version[0]}-{'split' if split else 'plain'}.parquet",
            compression="lz4",
            data_page_version=version,
            use_byte_stream_split=split,
            use_dictionary=False,
            write_statistics=False,
            row_group_size=70,
            data_page_size=1,
            write_batch_size=40,
        )
    write_cubes()


if __name__ == "__main__":
    main()
