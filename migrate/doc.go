// Package migrate applies a Lockstep migration folder to PostgreSQL. The
// generated migrations package calls it with its embedded files and Go steps,
// so an application only needs
//
//	err := migrations.Up(ctx, pool, migrate.Logger(slog.Default()))
//
// It keeps Atlas's revisions table and takes Atlas's advisory lock. The two can
// therefore take turns on one database, and replicas that start together migrate
// once. The lock belongs to a session: connect directly, or through a pooler in
// session mode.
//
// Each file runs in one transaction, which also records it. A file that says
// "-- atlas:txmode none" runs statement by statement, and resumes at the one
// that failed.
//
// # Header lines
//
// These lines count in the comments before a file's first statement.
//
//	-- lockstep:needs-go Name        the Step of that name runs before this file
//	-- lockstep:contract             the file ends an online migration; see Contract
//	-- lockstep:adopted              the file describes an existing database; see Baseline
//	-- lockstep:destroys Sentence    in a down file: a loss, for which Down needs Force
//	-- lockstep:unless-empty Query   the loss above is none if no such query returns a row
//
// # Guards
//
// A file's guards speak to every runner, Atlas included, by raising an error.
// Up acts on two SQLSTATEs: see [CodeUnprocessed] and [CodeHeld].
package migrate
