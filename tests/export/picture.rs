use std::io::Cursor;

use tomolens::export::png::chunks;

#[test]
fn the_pieces_make_an_opaque_png() {
    for ([width, height], least_pieces) in [([1, 1], 1), ([3, 2], 1), ([1301, 907], 3)] {
        let pixel = |index: u32| [index % width, index / width, index % 251, index].map(|channel| channel as u8);
        let pixels: Vec<[u8; 4]> = (0..width * height).map(pixel).collect();
        let pieces: Vec<Vec<u8>> = chunks([width, height], pixels.as_flattened()).unwrap().collect();
        assert!(pieces.len() >= least_pieces);

        let mut reader = png::Decoder::new(Cursor::new(pieces.concat())).read_info().unwrap();
        let mut decoded = vec![0; reader.output_buffer_size().unwrap()];
        let info = reader.next_frame(&mut decoded).unwrap();
        reader.finish().unwrap();
        assert_eq!((info.width, info.height, info.color_type), (width, height, png::ColorType::Rgb));
        assert!(decoded.iter().eq(pixels.iter().flat_map(|pixel| &pixel[..3])));
    }
}

#[test]
fn a_wrong_size_is_refused() {
    for (size, bytes) in [([2, 2], 12), ([1, 1], 5), ([0, 0], 0), ([0, 3], 0), ([u32::MAX; 2], 4)] {
        assert!(chunks(size, &vec![0; bytes]).is_err());
    }
}
