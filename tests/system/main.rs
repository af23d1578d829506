//! Tests against other programs: Chromium, Poppler, ezdxf, Open MPI and Slurm. `scripts/test-system` provides them.

mod browser;
mod cluster;
mod devtools;
mod drawings;
mod map_file;
mod picking;
#[expect(dead_code, reason = "shared with the tests of the commands, which use all of it")]
#[path = "../cli/support.rs"]
mod support;
