// Package sqltype spells PostgreSQL types as format_type prints them, so that
// two spellings of one type compare equal.
package sqltype
