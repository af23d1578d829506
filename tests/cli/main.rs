//! Whole commands, run as a user runs them, in scratch folders.

mod advice;
mod appraise;
mod bad_input;
mod batch;
mod boreholes;
mod coverage;
mod crust;
mod curves;
mod export;
mod field_data;
mod forward;
mod geometry;
mod interruption;
mod intervals;
mod inversion;
mod jobs;
mod knowledge;
mod layers;
mod programs;
mod records;
mod slurm;
mod steadiness;
mod stored;
mod support;
mod tables;
