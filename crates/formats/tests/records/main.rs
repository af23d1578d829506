//! Shot records, built here byte by byte from the standards' tables.

mod build;
mod damage;
mod field_data;
mod picks;
mod seg2;
mod segy;
mod tables;
