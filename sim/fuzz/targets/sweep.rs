//! The file in which a sweep keeps a point: the point must finish, whatever that file holds.
#![no_main]

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::LazyLock;

use adiabat::sweep::{Grid, Point, Sweep};
use tempfile::TempDir;

/// A folder with one finished point, that point, and its file.
static KEPT: LazyLock<(TempDir, Vec<Point>, PathBuf)> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    let program = folder.path().join("neg.bob");
    std::fs::write(&program, "NEG $1").unwrap();
    let mut grid = Grid::new(program.to_str().unwrap());
    grid.machines = vec!["bob16".to_owned()];
    let points = grid.points().unwrap();
    Sweep::new(folder.path()).run(&points).unwrap();
    let file = std::fs::read_dir(folder.path().join("points")).unwrap().next().unwrap().unwrap();
    (folder, points, file.path())
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (folder, points, file) = &*KEPT;
    std::fs::write(file, bytes).unwrap();
    match Sweep::new(folder.path()).threads(NonZeroUsize::MIN).run(points) {
        Ok(results) => assert!(results.failures().all(|failure| failure.contains("limit"))),
        Err(error) => assert!(error.to_string().contains("version"), "{error}"),
    }
});
