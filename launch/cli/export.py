"""The command that writes a run for spreadsheets and maps."""

from pathlib import Path

from launch.cli.groups import OUTPUT, grouped
from launch.records.folder import RunFolder
from launch.terminal.output import notice
from planning.errors import InputError
from planning.files.results.export import routes_geojson, stops_csv
from planning.files.results.resultfile import read_result
from planning.files.text import FilePath, refuse_overwriting, write_texts


@grouped(OUTPUT, "csv", "geojson")
def export(folder: Path, /, *, csv: Path | None = None, geojson: Path | None = None) -> None:
    """Write a run's stops as CSV and its routes as GeoJSON.

    Parameters
    ----------
    folder
        The run's folder.
    csv
        The file for the stops, a row for each.
    geojson
        The file for the routes and customers.
    """
    if csv is None and geojson is None:
        raise InputError("Say what to write: --csv FILE, --geojson FILE or both.")
    if not folder.is_dir():
        raise InputError(f"{folder}: is not a run's folder")
    result, day = read_result(folder), RunFolder(folder).day()
    visits = [visit for route in result.routes for visit in route.visits or ()]
    named = {stop.customer for route in result.routes for stop in route.stops}
    named |= {id for visit in visits for id in (visit.customer, *visit.loads, *visit.unloads) if id is not None}
    if unknown := {visit.depot for visit in visits} - {None, day.depot.id, *(depot.id for depot in day.depots)}:
        raise InputError(f"{folder}: result.json calls at {min(map(repr, unknown))}, which is no depot in day.json")
    if strangers := named - {customer.id for customer in day.customers}:
        raise InputError(f"{folder}: result.json serves {min(map(repr, strangers))}, who is not in day.json")
    texts: dict[FilePath, str] = {}
    for path, render in ((csv, stops_csv), (geojson, routes_geojson)):
        if path is not None:
            refuse_overwriting(path, folder / "day.json", folder / "result.json", *texts)
            texts[path] = render(day, result)
    write_texts(texts)
    if geojson is not None and not day.geographic:
        notice("This day has x and y on a plane, which a map will take for longitude and latitude.")
    notice(f"Wrote {' and '.join(map(str, texts))}.")
