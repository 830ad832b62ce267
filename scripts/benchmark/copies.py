"""Writes a copy of an axial CT series. Usage: copies.py FOLDER TARGET (COLUMNSxROWSxSLICES | j2k | jpeg-ls | jpeg-lossless)"""

import json
import sys
from pathlib import Path

import imagecodecs
import numpy as np
import pydicom
import SimpleITK as sitk
from pydicom import uid
from pydicom.encaps import encapsulate

CODECS = {
    "j2k": (uid.JPEG2000Lossless, lambda it: imagecodecs.jpeg2k_encode(it, codecformat="J2K", reversible=True)),
    "jpeg-ls": (uid.JPEGLSLossless, lambda it: imagecodecs.jpegls_encode(it.view(np.uint16))),
    "jpeg-lossless": (
        uid.JPEGLosslessSV1,
        lambda it: imagecodecs.jpeg8_encode(it.view(np.uint16), lossless=True, predictor=1, bitspersample=16),
    ),
}


def compressed(files: list[str], target: Path, codec: str) -> None:
    syntax, encode = CODECS[codec]
    for index, file in enumerate(files):
        image = pydicom.dcmread(file)
        image.PixelData = encapsulate([bytes(encode(image.pixel_array))])
        image["PixelData"].VR, image["PixelData"].is_undefined_length = "OB", True
        image.file_meta.TransferSyntaxUID = syntax
        image.save_as(target / f"{index:05}.dcm")


def resized(files: list[str], target: Path, size: list[int]) -> None:
    """The same box, divided into other voxels by linear interpolation."""
    source, image = sitk.ReadImage(files), pydicom.dcmread(files[0])
    spacing = [step * (old - 1) / (new - 1) for step, old, new in zip(source.GetSpacing(), source.GetSize(), size)]
    image.file_meta.TransferSyntaxUID = uid.ExplicitVRLittleEndian
    image.Columns, image.Rows, image.SeriesInstanceUID = size[0], size[1], uid.generate_uid()
    image.PixelSpacing, image.SliceThickness = [f"{step:.6f}" for step in spacing[1::-1]], f"{spacing[2]:.6f}"
    image.RescaleSlope, image.RescaleIntercept, image.PixelRepresentation = 1, 0, 1
    image.BitsStored, image.HighBit = 16, 15
    for stale in ["PixelPaddingValue", "SliceLocation", "SpacingBetweenSlices"]:
        image.pop(stale, None)
    for index in range(size[2]):
        origin = np.add(source.GetOrigin(), [0, 0, index * spacing[2]]).tolist()
        plane = sitk.Resample(source, [*size[:2], 1], outputOrigin=origin, outputSpacing=spacing, outputDirection=source.GetDirection())
        image.PixelData = sitk.GetArrayViewFromImage(plane).astype("<i2").tobytes()
        image.ImagePositionPatient, image.InstanceNumber = [f"{place:.6f}" for place in origin], index + 1
        image.SOPInstanceUID = image.file_meta.MediaStorageSOPInstanceUID = uid.generate_uid()
        image.save_as(target / f"{index:05}.dcm")


def main(folder: str, target: Path, kind: str) -> None:
    files = list(sitk.ImageSeriesReader.GetGDCMSeriesFileNames(folder))
    if not target.exists():
        partial = target.with_name(f"{target.name}.partial")
        partial.mkdir(parents=True, exist_ok=True)
        if kind in CODECS:
            compressed(files, partial, kind)
        else:
            resized(files, partial, [int(count) for count in kind.split("x")])
        partial.rename(target)
    print(json.dumps(str(target)))


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), sys.argv[3])
