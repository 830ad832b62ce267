//! 3MF (Core Specification 1.3), in patient millimetres: a named and coloured object for each surface.

use std::io::Write;
use std::iter::once;

use quick_xml::escape::escape;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::{Part, each};
use crate::export::output::Output;

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

const CONTENT_TYPES: &str = r#"<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>
</Types>"#;

const RELATIONSHIPS: &str = r#"<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Id="model" Target="/3D/3dmodel.model" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>
</Relationships>"#;

const MODEL: &str = r#"<model unit="millimeter" xml:lang="en" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02">
<metadata name="Application">Tomolens</metadata>
"#;

/// The materials are resource 1.
const FIRST_OBJECT: usize = 2;

pub fn chunks(parts: Vec<Part<'_>>) -> impl Iterator<Item = Vec<u8>> {
    let output = Output::default();
    let mut package = ZipWriter::new_stream(output.clone());
    let options =
        SimpleFileOptions::default().compression_method(CompressionMethod::Deflated).compression_level(Some(2));
    // The model comes last, and stays open for its objects.
    for (path, text) in
        [("[Content_Types].xml", CONTENT_TYPES), ("_rels/.rels", RELATIONSHIPS), ("3D/3dmodel.model", MODEL)]
    {
        let written = package.start_file(path, options).and_then(|()| Ok(write!(package, "{DECLARATION}{text}")?));
        written.expect("the names differ, and memory takes every write");
    }
    output.encoded(package, resources_and_build(parts), |package| Ok(package.finish().map(drop)?))
}

fn resources_and_build(parts: Vec<Part<'_>>) -> impl Iterator<Item = Vec<u8>> {
    let material = |part: &Part| {
        format!("<base name=\"{}\" displaycolor=\"{}\"/>\n", escape(&part.name), part.color.css().to_uppercase())
    };
    let materials: String = parts.iter().map(material).collect();
    let head = format!("<resources>\n<basematerials id=\"1\">\n{materials}</basematerials>\n");

    // A slicer lays each item on its bed by itself, but keeps the components of one where they are to one another.
    let next = FIRST_OBJECT + parts.len();
    let components: String = (FIRST_OBJECT..next).map(|id| format!("<component objectid=\"{id}\"/>")).collect();
    let (assembly, item) = match parts.len() {
        1 => (String::new(), FIRST_OBJECT),
        _ => (format!("<object id=\"{next}\" type=\"model\"><components>{components}</components></object>\n"), next),
    };
    let tail = format!("{assembly}</resources>\n<build><item objectid=\"{item}\"/></build>\n</model>\n");
    once(head.into_bytes()).chain(parts.into_iter().enumerate().flat_map(object)).chain([tail.into_bytes()])
}

fn object((index, Part { mesh, name, .. }): (usize, Part<'_>)) -> impl Iterator<Item = Vec<u8>> {
    let (id, name) = (FIRST_OBJECT + index, escape(name));
    let head =
        format!("<object id=\"{id}\" name=\"{name}\" type=\"model\" pid=\"1\" pindex=\"{index}\"><mesh><vertices>\n");
    let vertices = each(&mesh.vertices, |text, vertex| {
        let [x, y, z] = vertex.position_mm.to_array();
        _ = writeln!(text, r#"<vertex x="{x}" y="{y}" z="{z}"/>"#);
    });
    let triangles =
        each(&mesh.triangles, |text, [a, b, c]| _ = writeln!(text, r#"<triangle v1="{a}" v2="{b}" v3="{c}"/>"#));
    once(head.into_bytes())
        .chain(vertices)
        .chain([b"</vertices><triangles>\n".to_vec()])
        .chain(triangles)
        .chain([b"</triangles></mesh></object>\n".to_vec()])
}
