"""Reads what tests/app/exports/other_readers.rs saved in the current folder."""

import json
from pathlib import Path

import numpy as np
import pydicom
import SimpleITK as sitk
from numpy.testing import assert_allclose
from pydicom.sr.codedict import codes

EXPECTED = json.loads(Path("expected.json").read_text())


def read(path):
    """With a last axis for the phases or the colours."""
    image = sitk.ReadImage(path)
    values = sitk.GetArrayFromImage(image)
    if image.GetDimension() == 4:
        return image[:, :, :, 0], np.moveaxis(values, 0, -1)
    return image, values.reshape(*image.GetSize()[::-1], -1)


for name, probes in EXPECTED["volumes"].items():
    image, values = read(name)
    axes = np.reshape(image.GetDirection(), (3, 3))
    assert_allclose(axes @ axes.T, np.eye(3), atol=1e-4, err_msg=name)
    for point, expected, tolerance in probes:
        column, row, layer = image.TransformPhysicalPointToIndex(point)
        assert min(column, row, layer) >= 0, name
        assert_allclose(values[layer, row, column], expected, atol=tolerance, rtol=1e-5, err_msg=name)

for volume, labels in EXPECTED["pairs"]:
    volume, labels = read(volume)[0], read(labels)[0]
    for fact in ["GetSize", "GetOrigin", "GetSpacing", "GetDirection"]:
        assert_allclose(getattr(volume, fact)(), getattr(labels, fact)(), atol=1e-4)

assert sitk.ReadImage("timed.nii").GetSpacing()[3] == 2.5

KNOWN = {(code.value, code.meaning) for code in codes.SCT.concepts.values()}
for value, meaning, _ in EXPECTED["concepts"]:
    assert (value, meaning) in KNOWN, meaning


def meaning_of(item):
    assert (item.CodeValue, item.CodeMeaning) in KNOWN and item.CodingSchemeDesignator == "SCT"
    return [item.CodeMeaning, *(meaning_of(side)[0] for side in item.get("SegmentedPropertyTypeModifierCodeSequence", []))]


found = {
    it.SegmentLabel: meaning_of(it.SegmentedPropertyCategoryCodeSequence[0]) + meaning_of(it.SegmentedPropertyTypeCodeSequence[0])
    for it in pydicom.dcmread("coded.dcm").SegmentSequence
}
assert found == EXPECTED["coded"], found
