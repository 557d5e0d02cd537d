package report

import (
	"strings"

	"github.com/lockstep-go/lockstep/internal/statement"
)

// phrase says what a verb does. {L} stands for the names on the left and {R} for those on the right.
type phrase struct{ one, several string }

var phrases = map[statement.Verb]phrase{
	statement.Add:       {"{L} is new", "{L} are new"},
	statement.Rename:    {"{L} is renamed to {R}", "{L} are renamed to {R}"},
	statement.Drop:      {"{L} is removed, provided that it holds no data", "{L} are removed, provided that they hold no data"},
	statement.Discard:   {"{L} is removed **with its data**", "{L} are removed **with their data**"},
	statement.Archive:   {"{L} is removed, and its data is kept in an archive table", "{L} are removed, and their data is kept in archive tables"},
	statement.Copy:      {"{L} is copied to {R}", "{L} are copied to {R}"},
	statement.Move:      {"{L} moves to {R}", "{L} move to {R}"},
	statement.Extract:   {"{L} is extracted into {R}", "{L} are extracted into {R}"},
	statement.Inline:    {"{L} is inlined into {R}", "{L} are inlined into {R}"},
	statement.Merge:     {"The rows of {L} go into {R}", ""},
	statement.Partition: {"Some rows of {L} go to {R}", ""},
	statement.Convert:   {"{L} is converted to {R}", "{L} are converted to {R}"},
	statement.Fill:      {"{L} gets its missing values", "{L} get their missing values"},
	statement.Link:      {"{L} is linked to existing rows", "{L} are linked to existing rows"},
	statement.Alter:     {"{L} is altered", "{L} are altered"},
	statement.PullUp:    {"{L} is pulled up to {R}", "{L} are pulled up to {R}"},
	statement.PushDown:  {"{L} is pushed down to {R}", "{L} are pushed down to {R}"},
	statement.Attach:    {"{L} becomes a child of {R}", "{L} become children of {R}"},
	statement.Detach:    {"{L} loses a parent", "{L} lose a parent"},
	statement.Remap:     {"The hierarchy of {L} is stored by another strategy", ""},
	statement.Requires:  {"Each {L} is checked first", ""},
	statement.Ensures:   {"Each {L} is checked afterwards", ""},
	statement.Before:    {"{L} is changed first **by the author's own SQL**", "{L} are changed first **by the author's own SQL**"},
	statement.After:     {"{L} is changed afterwards **by the author's own SQL**", "{L} are changed afterwards **by the author's own SQL**"},
}

// sentence says in Markdown what a statement does.
func sentence(s statement.Statement) string {
	p, known := phrases[s.Verb]
	if !known {
		return code(s.String()) + "."
	}
	text := p.one
	if len(s.Left) > 1 && p.several != "" {
		text = p.several
	}
	text = strings.NewReplacer("{L}", series(s.Left), "{R}", series(s.Right)).Replace(text)
	add := func(when bool, clause string) {
		if when {
			text += clause
		}
	}
	add(s.Each, ", one row for each link")
	add(s.Distinct, ", one row for each distinct value")
	add(s.Mapping.Kind != "" && s.Mapping.Kind != statement.None, ", with rows matched "+code(s.Mapping.String()))
	add(s.Mapping.Kind == statement.None, ", with no rows matched")
	add(len(s.Using) > 0, ", by "+series(s.Using))
	add(s.Func != "", ", by the Go function "+code(s.Func))
	add(s.Lossy, ". **Values may be lost**")
	return text + "."
}

func series[S ~string](items []S) string {
	var b strings.Builder
	for i, item := range items {
		switch {
		case i == 0:
		case i == len(items)-1:
			b.WriteString(" and ")
		default:
			b.WriteString(", ")
		}
		b.WriteString(code(string(item)))
	}
	return b.String()
}
