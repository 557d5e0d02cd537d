// Package scripttest runs end-to-end tests that read like a user at a shell.
// Any package can have some:
//
//	func TestMain(m *testing.M)    { scripttest.Main(m) }
//	func TestScripts(t *testing.T) { scripttest.Run(t, "testdata") }
//
// Each .txtar or .txt file in the folder is a testscript, and a subtest of its
// name. It starts in $WORK: the root of a module named app that depends on this
// checkout, and of a git repository with no commits, on branch main. The folder
// model exists and is empty. $DATABASE_URL names an empty database of its own,
// $LOCKSTEP_DEV_URL the server, and $CHECKOUT this repository. The lockstep
// binary is on PATH, go works offline (go tool lockstep too), and $CI is set, so
// that nothing prompts on the terminal of whoever runs the tests.
//
//	cd model
//	model v1
//	lockstep generate
//	migrate
//	sql 'INSERT INTO person (id, name) VALUES (1, ''Ada'')'
//	model v2
//	exits 3 lockstep generate
//	lockstep generate --do 'rename Person.Name -> Person.Title'
//	migrate
//	rows 'SELECT id, title FROM person' '1|Ada'
//	reversible
//	settled
//
//	-- v1 --
//	//lockstep:entity
//	type Person struct{ Name string }
//	-- v2 --
//	...
//
// # Commands
//
// These come on top of testscript's own. A FILE or GLOB is looked for in the
// current folder, then in $WORK. Migrations are in $MIGRATIONS, at first $WORK/migrations.
//
//	[!] lockstep ARGS...
//		Run the command. With "!" it must fail, but not by a panic.
//	exits STATUS PROGRAM ARGS...
//		Run a program, which must exit with that status.
//	model FILE
//		Write FILE to $WORK/model/model.go. If it has no package clause it gets
//		one, and imports for time, sql, json and netip as it uses them.
//	commit [MESSAGE]
//		Commit everything.
//	[!] contains GLOB [REGEXP...]
//		Some file matches GLOB, and each REGEXP matches in the last such file,
//		so in the newest migration. With "!" none does; with no REGEXP, no file exists.
//	[!] sql FILE|TEXT
//		Run statements in one transaction. The error, with its SQLSTATE, goes to stderr.
//	violates FILE|TEXT
//		Each line, in a transaction of its own, must fail with SQLSTATE class 22 or 23.
//	rows QUERY [ROW...]
//	rows FILE
//		The query returns exactly these rows, in this order, written as 1|Ada|NULL|t.
//		FILE holds a query on one line and then its rows, with a blank line before the next query.
//	[!] migrate [-contract] [-partly]
//		Apply the pending SQL files. With "!" that must fail, with the error on
//		stderr, and leave schema and rows as they were, unless -partly is given.
//		For Go steps, use lockstep apply.
//	reversible
//		Undoing what the last migrate applied gives the schema and rows from
//		before it, and applying it again gives the schema from after it.
//	settled [ARGS...]
//		lockstep generate ARGS changes no file, and the schema is the one that
//		lockstep schema ARGS gives a new database, in every name and definition.
//	database
//		Point $DATABASE_URL at another empty database.
package scripttest
