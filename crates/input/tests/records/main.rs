//! From a job of shot records to placed traces and the input of an inversion.

mod field_data;
mod headers;
mod jobs;
mod placing;
mod section;
mod support;
