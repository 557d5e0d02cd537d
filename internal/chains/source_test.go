package chains

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
)

// source prints the model as its author would.
func (w *world) source() string {
	var b strings.Builder
	for _, e := range w.enums {
		fmt.Fprintf(&b, "//lockstep:enum\ntype %s string\n\nconst (\n", e.name)
		for _, c := range e.constants {
			fmt.Fprintf(&b, "\t%s %s = %q\n", c.name, e.name, c.label)
		}
		b.WriteString(")\n\n")
	}
	for _, c := range w.classes {
		b.WriteString(c.directives() + w.structs(c))
	}
	if strings.Contains(b.String(), "time.Time") {
		return "package model\n\nimport \"time\"\n\n" + b.String()
	}
	return "package model\n\n" + b.String()
}

func when(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}

func (c *class) directives() string {
	root := len(c.parents) == 0
	return "//lockstep:entity" + when(c.table != "", " table="+c.table) + when(c.abstract, " abstract") +
		when(c.role, " role") + when(c.set != "", " set="+c.set) +
		when(root && c.strategy != "single", " inheritance="+string(c.strategy)) + when(root && c.views, " views") + "\n" +
		when(c.declares != "", "//lockstep:set "+c.declares+when(c.complete, " complete")+when(c.overlapping, " overlapping")+"\n")
}

// structs prints c and its value objects.
func (w *world) structs(c *class) string {
	var groups []string
	bodies := map[string]string{}
	for _, p := range c.parents {
		bodies[""] += "\t" + w.class(p).name + "\n"
	}
	for _, f := range w.fields {
		if f.owner == c.id && !f.hidden {
			if f.group != "" && bodies[f.group] == "" {
				groups = append(groups, f.group)
				bodies[""] += fmt.Sprintf("\t%s %s%[1]s%[3]s\n", f.group, c.name, when(f.json, " `lockstep:\"json\"`"))
			}
			bodies[f.group] += fmt.Sprintf("\t%s %s%s\n", f.name, w.goType(f), f.tag())
		}
		if f.target == c.id && f.inverse != "" {
			bodies[""] += w.inverseEnd(f)
		}
	}
	var b strings.Builder
	for _, g := range append([]string{""}, groups...) {
		fmt.Fprintf(&b, "type %s%s struct {\n%s}\n\n", c.name, g, bodies[g])
	}
	return b.String()
}

func (w *world) inverseEnd(f *field) string {
	prefix := cmp.Or(when(f.unique, "*"), "[]")
	return fmt.Sprintf("\t%s %s%s `lockstep:\"inverse=%s%s%s\"`\n",
		f.inverse, prefix, w.class(f.owner).name, f.name, when(f.needed, ",required"), when(f.owned, ",owned"))
}

func (w *world) goType(f *field) string {
	name := kinds[f.kind].goType
	if f.target != 0 {
		name = w.class(f.target).name
	} else if f.kind == labelled {
		name = w.enum(f.enum).name
	}
	if f.shape != one {
		return "[]" + name
	}
	return when(f.target != 0 || !f.required && !f.nilable(), "*") + name
}

func (f *field) nilable() bool {
	return f.target != 0 || f.shape != one || f.kind == binary || f.kind == document
}

func (f *field) tag() string {
	options := where([]string{
		when(f.key && f.name != "ID", "pk"),
		when(f.required && f.nilable(), "required"),
		when(f.kind == short || f.kind == uuid, "type="+string(f.kind)),
		when(f.shape == table, cmp.Or(when(f.target != 0, "join"), "table")),
		when(f.unique, "unique"),
		when(f.index, "index"),
		when(f.cascade, "ondelete=cascade"),
		when(f.positive, "check="+f.sqlName()+" >= 0"),
	}, func(option string) bool { return option != "" })
	if f.initial != nil {
		options = append(options, "default="+f.initial[0].sql())
	}
	tag := when(f.column != "", `db:"`+f.column+`" `) + when(len(options) > 0, "lockstep:"+strconv.Quote(strings.Join(options, ",")))
	return when(tag != "", " `"+strings.TrimSpace(tag)+"`")
}

// columnName relies on every name being one word.
func (f *field) columnName() string {
	return strings.ToLower(when(f.group != "", f.group+"_") + cmp.Or(f.column, f.name))
}

func (f *field) sqlName() string { return `"` + f.columnName() + `"` }
