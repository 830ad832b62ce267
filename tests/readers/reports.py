"""Reads what tests/app/exports/reports.rs saved in the current folder."""

from pathlib import Path

import highdicom
from pydicom.sr.codedict import codes


def groups_of(report):
    content = report.content
    return [
        *content.get_image_measurement_groups(),
        *content.get_planar_roi_measurement_groups(),
        *content.get_volumetric_roi_measurement_groups(),
    ]


for path in Path().glob("*.dcm"):
    groups = groups_of(highdicom.sr.srread(path))
    assert groups and all(group.tracking_identifier and group.get_measurements() for group in groups), path

report = highdicom.sr.srread("follow-up.dcm")
lesion = [group for group in groups_of(report) if group.tracking_identifier == "Lesion 1"]
assert len(lesion) == 2 and lesion[0].tracking_uid == lesion[1].tracking_uid
later = {measurement.name.meaning: (measurement.value, measurement.unit.value) for measurement in lesion[1].get_measurements()}
assert later == {"Long axis": (12, "mm"), "Short axis": (9, "mm")}, later
assert lesion[0].get_measurements(name=codes.SCT.Volume)
texts = [element.value.replace("\r\n", "\n") for element in report.iterall() if element.keyword == "TextValue"]
assert Path("findings.txt").read_text(encoding="utf-8") in texts, texts
