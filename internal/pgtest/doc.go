// Package pgtest gives each test an empty database on a real PostgreSQL. The
// server is the one that package scratch finds. It starts when the first test
// asks for a database, once per test binary, and Main stops it:
//
//	func TestMain(m *testing.M) { pgtest.Main(m) }
package pgtest
