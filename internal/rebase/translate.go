package rebase

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// translate returns the statement in today's names, or one with no verb if it is needed no more.
func (j *junction) translate(original statement.Statement) (statement.Statement, error) {
	s := original
	olds, news := sides(&s)
	var against *cause
	for _, name := range olds {
		if t := j.oldName(name); t.to == (element{}) {
			against = &t.cause
		}
	}
	for _, name := range news {
		if t := j.newName(name); t.to == (element{}) {
			against = &t.cause
		}
	}
	if against == nil {
		read, err := j.respell(&s, original)
		if err != nil {
			return s, err
		}
		if s.Verb == statement.Rename {
			against = j.rename(&s, original)
		} else {
			against = j.overlap(s, read)
		}
	}
	switch {
	case s.Verb != statement.Rename && j.done[s.String()], against != nil && j.done[original.String()]:
		return statement.Statement{}, nil
	case against != nil:
		return s, conflict(original, *against)
	}
	return s, nil
}

// oldName translates a name of the model before our plan. A path of associations is followed step by step.
func (j *junction) oldName(name *statement.Name) trail {
	e, rest, ok := within(j.before, *name)
	if !ok {
		return trail{to: element{owner: string(*name)}}
	}
	t := j.trail(e)
	if t.to == (element{}) {
		return t
	}
	if f := j.field(e); rest != "" && f.Exists() && f.Association != nil {
		onward := statement.Name(f.Association.Target) + rest
		next := j.oldName(&onward)
		if next.to == (element{}) {
			return next
		}
		rest = onward[len(next.to.owner):]
	}
	if t.to != e || rest != "" {
		*name = t.to.name() + rest
	}
	return t
}

func (j *junction) field(e element) model.Field {
	i, ok := slices.BinarySearchFunc(j.ours.Classes, e.owner, byClassName)
	if !ok {
		return model.Field{}
	}
	return j.ours.Classes[i].Field(model.PropertyName(e.member))
}

func (j *junction) newName(name *statement.Name) trail {
	e, rest, ok := within(j.after, *name)
	if !ok {
		return trail{to: element{owner: string(*name)}}
	}
	t := trail{to: j.fromOurs.of(e)}
	if t.to == (element{}) {
		origin, known := j.origins[e]
		if !known {
			origin = j.origins[element{owner: e.owner}]
		}
		t.cause = j.trail(origin).cause
	} else if t.to != e {
		*name = t.to.name() + rest
	}
	return t
}

// rename takes out of s what they have renamed alike, and finds what they have renamed otherwise.
func (j *junction) rename(s *statement.Statement, original statement.Statement) *cause {
	for i := min(len(s.Left), len(s.Right)) - 1; i >= 0; i-- {
		e, to := j.before[original.Left[i]], j.after[original.Right[i]]
		t := j.trail(e)
		was, theirs, ours := e.member, t.to.member, to.member
		if e.member == "" {
			was, theirs, ours = e.owner, t.to.owner, to.owner
		}
		switch {
		case theirs == was:
		case theirs != ours:
			return &t.cause
		case s.Lossy && len(s.Left) == 1:
			s.Verb, s.Left, s.Right = statement.Alter, s.Right, nil
		default:
			s.Left, s.Right = slices.Delete(s.Left, i, i+1), slices.Delete(s.Right, i, i+1)
		}
	}
	if len(s.Left) == 0 {
		*s = statement.Statement{}
	}
	return nil
}

// overlap finds a statement of theirs that decides the same values as s, or
// that has converted those that s computes from.
func (j *junction) overlap(s statement.Statement, read []element) *cause {
	var found *cause
	for e, c := range j.defined {
		source := slices.Contains(read, e) || s.Verb == statement.Convert && slices.Contains(s.Left, e.name())
		overlaps := slices.Contains(outputs(s), j.fromTheirs.of(e).name()) || source && c.statement.Verb == statement.Convert
		if overlaps && (found == nil || c.statement.String() < found.statement.String()) {
			found = &c
		}
	}
	return found
}

func conflict(ours statement.Statement, theirs cause) error {
	what := "a removal"
	if theirs.statement.Verb != "" {
		what = "`" + theirs.statement.String() + "`"
	}
	return model.Problem{Pos: ours.Pos, Message: "`" + ours.String() + "` conflicts with " + what + " in the other branch's " + string(theirs.plan) +
		"; make the structs say what should hold after both, delete this line, and run rebase again"}
}
