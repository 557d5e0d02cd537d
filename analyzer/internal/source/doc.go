// Package source reads the declarations of Go packages from a file system:
// types, their fields, methods and constants. It parses and never type-checks,
// so it needs no build and no build cache, and it reads a package only when
// something asks for it. It knows nothing of entities or SQL.
package source
