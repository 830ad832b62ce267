//! The watershed from markers, by a queue for each level (Meyer 1991).

use super::Raster;

/// Floods from the cells whose label is not zero, the lowest level first, until all have one.
pub fn flood(labels: &mut Raster<u8>, levels: &Raster<u8>) {
    let mut queues = vec![Vec::<u32>::new(); 256];
    for cell in labels.cells().filter(|&cell| labels[cell] == 0) {
        labels.for_neighbours(cell, |marker| {
            if labels[marker] != 0 {
                queues[usize::from(levels[marker])].push(marker as u32);
            }
        });
    }
    for level in 0..queues.len() {
        // In waves, so that a plateau is shared evenly.
        while !queues[level].is_empty() {
            for cell in std::mem::take(&mut queues[level]).into_iter().map(|cell| cell as usize) {
                levels.for_neighbours(cell, |next| {
                    if labels[next] == 0 {
                        labels[next] = labels[cell];
                        queues[usize::from(levels[next]).max(level)].push(next as u32);
                    }
                });
            }
        }
    }
}
