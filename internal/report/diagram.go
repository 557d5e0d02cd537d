package report

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// Beyond these a diagram can no longer be read.
const (
	maxBoxes   = 20
	maxMembers = 16
)

// box is a struct or an enum in the diagram, with the lines that describe it on each side of the change.
type box struct {
	id, name      string
	was           string // its old name, if it was renamed
	old, new      bool
	before, after []string
}

type classDiagram struct {
	boxes   []*box
	byName  map[string]*box
	renamed map[string]string
	edges   []edge
}

type edge struct {
	from, to     *box
	arrow, label string
}

// diagram returns a Mermaid class diagram of the changed part of the model, or
// "" if there is nothing to show. Members are marked as in a diff.
func diagram(r *ledger.Record) string {
	d := &classDiagram{byName: map[string]*box{}, renamed: map[string]string{}}
	for _, s := range r.Statements() {
		if s.Verb == statement.Rename && len(s.Left) == len(s.Right) {
			for i := range s.Left {
				d.renamed[string(s.Left[i])] = string(s.Right[i])
			}
		}
	}
	for name, lines := range members(r.Before) {
		b := d.oldBox(name)
		b.old, b.before = true, lines
		if b.name != name {
			b.was = name
		}
	}
	for name, lines := range members(r.After) {
		b := d.box(name)
		b.new, b.after = true, lines
	}
	d.relations(r.After.Classes)
	d.flows(r.Refactorings)
	return d.String()
}

// members yields each class and enum with a line for each of its members.
func members(s ledger.Snapshot) iter.Seq2[string, []string] {
	return func(yield func(string, []string) bool) {
		for _, c := range s.Classes {
			var lines []string
			for _, f := range c.Fields() {
				lines = append(lines, describe(f))
			}
			if !yield(string(c.Name), lines) {
				return
			}
		}
		for _, e := range s.Enums {
			var lines []string
			for _, v := range e.Values {
				lines = append(lines, v.Name+" = "+v.Label)
			}
			if !yield(string(e.Name), lines) {
				return
			}
		}
	}
}

func describe(f model.Field) string {
	kind := f.Type.Declared
	if f.Association != nil {
		kind = string(f.Association.Target)
	}
	if f.Many {
		kind = "[]" + kind
	} else if f.Optional {
		kind += "?"
	}
	for _, index := range f.Class.Indexes {
		if slices.ContainsFunc(index.Parts, func(p model.IndexPart) bool { return p.Property == f.Name }) {
			kind += map[bool]string{true: ", unique", false: ", indexed"}[index.Unique]
		}
	}
	return string(f.Name) + " " + kind
}

func (d *classDiagram) box(name string) *box {
	if d.byName[name] == nil {
		d.byName[name] = &box{id: fmt.Sprintf("c%d", len(d.boxes)), name: name}
		d.boxes = append(d.boxes, d.byName[name])
	}
	return d.byName[name]
}

func (d *classDiagram) oldBox(name string) *box {
	if renamed, ok := d.renamed[name]; ok {
		name = renamed
	}
	return d.box(name)
}

// relations draws parents, new references, and old ones between changed classes.
func (d *classDiagram) relations(classes []*model.Class) {
	for _, c := range classes {
		from := d.box(string(c.Name))
		for _, parent := range c.Parents {
			d.edges = append(d.edges, edge{d.box(string(parent)), from, "<|--", ""})
		}
		for _, f := range c.Fields() {
			if f.Association == nil || !f.Stored() {
				continue
			}
			if target := string(f.Association.Target); d.byName[target] != nil || !slices.Contains(from.before, describe(f)) {
				d.edges = append(d.edges, edge{from, d.box(target), "-->", string(f.Name)})
			}
		}
	}
}

// flows draws where data goes from one class to another.
func (d *classDiagram) flows(refactorings []ledger.Refactoring) {
	drawn := map[edge]bool{}
	for _, r := range refactorings {
		for _, left := range r.Statement.Left {
			for _, right := range r.Statement.Right {
				e := edge{d.owner(left, d.renamed), d.owner(right, nil), "..>", string(r.Statement.Verb)}
				if e.from != nil && e.to != nil && e.from != e.to && !drawn[e] {
					d.edges, drawn[e] = append(d.edges, e), true
				}
			}
		}
	}
}

// owner returns the box of the class that a name starts with.
func (d *classDiagram) owner(name statement.Name, renamed map[string]string) *box {
	prefix := ""
	for part := range strings.SplitSeq(string(name), ".") {
		prefix += part
		if b := d.byName[renamed[prefix]]; b != nil {
			return b
		}
		if b := d.byName[prefix]; b != nil {
			return b
		}
		prefix += "."
	}
	return nil
}

func (d *classDiagram) String() string {
	if len(d.boxes) == 0 {
		return ""
	}
	shown := d.boxes[:min(len(d.boxes), maxBoxes)]
	var out strings.Builder
	out.WriteString("classDiagram\n  direction LR\n")
	for _, b := range shown {
		b.write(&out)
	}
	for _, e := range d.edges {
		if slices.Contains(shown, e.from) && slices.Contains(shown, e.to) {
			out.WriteString(strings.TrimSuffix(fmt.Sprintf("  %s %s %s : %s", e.from.id, e.arrow, e.to.id, plain(e.label)), " : ") + "\n")
		}
	}
	if len(d.boxes) > len(shown) {
		fmt.Fprintf(&out, "  note \"and %d more\"\n", len(d.boxes)-len(shown))
	}
	return out.String()
}

func (b *box) write(out *strings.Builder) {
	label := b.name
	if b.was != "" {
		label += ", was " + b.was // an annotation can have only one word
	}
	fmt.Fprintf(out, "  class %s[\"%s\"]\n", b.id, plain(label))
	switch {
	case b.new && !b.old:
		fmt.Fprintf(out, "  <<new>> %s\n  style %[1]s stroke:#2da44e,stroke-width:2px\n", b.id)
	case b.old && !b.new:
		fmt.Fprintf(out, "  <<removed>> %s\n  style %[1]s stroke:#cf222e,stroke-width:2px\n", b.id)
	}
	lines := slices.Concat(marked("- ", b.before, b.after), marked("+ ", b.after, b.before))
	for _, line := range lines[:min(len(lines), maxMembers)] {
		fmt.Fprintf(out, "  %s : %s\n", b.id, line)
	}
	if len(lines) > maxMembers {
		fmt.Fprintf(out, "  %s : and %d more\n", b.id, len(lines)-maxMembers)
	}
}

// marked returns the lines that others lacks, with mark in front.
func marked(mark string, lines, others []string) []string {
	var result []string
	for _, line := range lines {
		if !slices.Contains(others, line) {
			result = append(result, mark+plain(line))
		}
	}
	return result
}

// plain leaves out all that could mean something to Mermaid or end the block.
func plain(s string) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(" _.,?=[]", r) {
			return r
		}
		return ' '
	}, s))
}
