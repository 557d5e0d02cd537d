package templates

import "github.com/lockstep-go/lockstep/internal/statement"

var afterTemplate = Template{
	Verb:    statement.After,
	Summary: "Run SQL of your own on the finished new schema, before every ensures.",
	Requires: []string{
		"It names the structs whose tables it writes, and those are locked.",
		"It gives no field its first values: a required one still needs a default, a fill or a link.",
	},
	Ensures: []string{"Several run in the order in which they are given.", "It can be undone if back gives the SQL for that, or says none."},
	stages:  map[stage]func(*step){lastStage: after},
}

func after(s *step) { s.script(s.new, &s.up.After, &s.down.Before) }
