//! Our own font of capitals, as strokes of one width: unlike a printer's font, it has no part too thin to print.

use glam::Vec2;

/// A letter's strokes. Each is a run of points of two digits: 0 to 4 to the right, and 1 to 7 from the foot to the top.
/// Accents lie at 8 and 9, and tails at 0.
fn strokes(letter: char) -> Option<&'static str> {
    Some(match letter {
        ' ' => "",
        'A' => "012741 1333",
        'B' => "01073746453404 3443423101",
        'C' => "4637170602113142",
        'D' => "01072745432101",
        'E' => "41010747 0434",
        'F' => "010747 0434",
        'G' => "46371706021131424424",
        'H' => "0107 4147 0444",
        'I' => "1131 2127 1737",
        'J' => "021121323717",
        'K' => "0107 4703 1441",
        'L' => "070141",
        'M' => "0107234741",
        'N' => "01074147",
        'O' => "110206173746423111",
        'P' => "01073746453404",
        'Q' => "110206173746423111 2340",
        'R' => "01073746453404 2441",
        'S' => "463717060514344342311102",
        'T' => "0747 2721",
        'U' => "070211314247",
        'V' => "072147",
        'W' => "0711253147",
        'X' => "0147 0741",
        'Y' => "072447 2421",
        'Z' => "07470141",
        '0' => "110206173746423111 2424",
        '1' => "162721 1131",
        '2' => "06173746450141",
        '3' => "06173746453424 344342311102",
        '4' => "31370343",
        '5' => "470705354442311102",
        '6' => "3717060211314243340403",
        '7' => "074711",
        '8' => "14050617374645341403021131424334",
        '9' => "11314246371706051444",
        '.' => "2121",
        ',' => "2210",
        ':' => "2222 2525",
        '-' | '–' => "1434",
        '_' => "0141",
        '+' => "0444 2226",
        '/' => "1137",
        '(' => "37252331",
        ')' => "17252311",
        '#' => "1117 3137 0343 0545",
        '%' => "0147 0606 4242",
        '=' => "0343 0545",
        '\'' | '’' => "2725",
        '?' => "061737464524 2121",
        '!' => "2723 2121",
        '•' | '·' => "2424",
        _ => return None,
    })
}

/// The plain letter under each of these, and the strokes of their accent.
const ACCENTED: [(&str, &str, &str); 8] = [
    ("ÄËÏÖÜ", "AEIOU", "1919 3939"),
    ("ÁÉÍÓÚÝĆŃŚŹ", "AEIOUYCNSZ", "2839"),
    ("ÀÈÌÒÙ", "AEIOU", "2819"),
    ("ÂÊÎÔÛ", "AEIOU", "182938"),
    ("ČĚŇŘŠŽ", "CENRSZ", "192839"),
    ("ÃÑÕ", "ANO", "1939"),
    ("ÅİŻ", "AIZ", "2929"),
    ("ÇŞĄĘ", "CSAE", "2110"),
];

/// In units of the capitals' height.
pub(super) const ADVANCE: f32 = 1.05;

/// The text's straight pieces around the origin, for capitals 1 high; or the first letter that the font lacks.
pub(super) fn pieces(text: &str) -> Result<Vec<[Vec2; 2]>, char> {
    let (letters, mut pieces) = (Vec::from_iter(text.trim().to_uppercase().chars()), Vec::new());
    for (place, &letter) in letters.iter().enumerate() {
        let accented = ACCENTED.iter().find_map(|(marked, plain, accent)| {
            Some((marked.chars().zip(plain.chars()).find(|pair| pair.0 == letter)?.1, *accent))
        });
        let (plain, accent) = accented.unwrap_or((letter, ""));
        let middle = (place as f32 - (letters.len() - 1) as f32 / 2.0) * ADVANCE;
        for stroke in strokes(plain).ok_or(letter)?.split(' ').chain(accent.split(' ')) {
            let point = |&[x, y]: &[u8; 2]| {
                Vec2::new(f32::from(x - b'0') - 2.0, f32::from(y - b'0') - 4.0) / 6.0 + Vec2::X * middle
            };
            let points = Vec::from_iter(stroke.as_bytes().as_chunks().0.iter().map(point));
            pieces.extend(points.windows(2).map(|pair| [pair[0], pair[1]]));
        }
    }
    Ok(pieces)
}
