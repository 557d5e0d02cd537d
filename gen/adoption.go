package gen

import (
	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/planner"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// Adoption writes the migration that gives a new database the schema of an
// adopted one. The record is filled in but for its Files and Up.
func Adoption(record ledger.Record, p *planner.Plan) *Migration {
	const reason = "It adopts a database that existed before, whose tables are not Lockstep's to drop."
	record.Adopts, record.Up = true, ledger.Effects{Notes: p.Notes, Irreversible: []string{reason}}
	var up, down script
	up.comment("Written by Lockstep from " + record.Name.Plan() + ".")
	if record.Previous == "" {
		up.directives([]string{"lockstep:adopted"})
		up.WriteString("\n")
		up.comment("This describes a database that existed before. Do not run it there: mark it with \"lockstep baseline\".")
	} else {
		up.WriteString("\n")
		up.comment("The model takes in what a database had already. Apply this everywhere: it adds only what is missing.")
	}
	if len(p.Steps) == 0 {
		up.comment("The earlier files give a new database the same schema, so there is nothing to add.")
	}
	up.list("Notes:", p.Notes, len(p.Notes))
	up.steps(p.Steps)

	down.comment("Written by Lockstep from " + record.Name.Plan() + ".")
	down.WriteString("\nDO $$ BEGIN RAISE feature_not_supported USING MESSAGE = " + sqltext.Literal("lockstep: this migration is irreversible. "+reason) + "; END $$;\n")

	m := &Migration{Record: &record, Files: []File{{Path: record.Name.SQL(), Data: up.bytes()}, {Path: record.Name.Down(), Data: down.bytes()}}}
	m.listFiles()
	m.Files = append(m.Files, File{Path: record.Name.Plan(), Data: planFile(&record)}, File{Path: record.Name.Record(), Data: record.Encode()})
	return m
}
