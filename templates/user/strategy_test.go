package user_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/lockstep-go/lockstep/internal/stagetest"
)

// The fields stand on a parent with two children, and so do the ends of the links.
const (
	partiesBefore = `
//lockstep:entity abstract inheritance=%s
type Party struct {
	Pinned, Active bool
	Home, Work     *string
	Extra          map[string]any
	Friends        []Party 'lockstep:"join"'
}

//lockstep:entity
type Firm struct{ Party }

//lockstep:entity
type Person struct{ Party }
`
	partiesAfter = `
//lockstep:enum
type State string

const (
	On  State = "on"
	Off State = "off"
)

//lockstep:entity abstract inheritance=%s views
type Party struct {
	PinnedAt *time.Time
	State    State
	Extra    map[string]any
	Age      *int32
}

//lockstep:entity
type Firm struct{ Party }

//lockstep:entity
type Person struct{ Party }

//lockstep:entity abstract inheritance=%[1]s views
type Contact struct {
	Party Party
	Kind  string
}

//lockstep:entity
type Phone struct {
	Contact
	Number string
}

//lockstep:entity
type Friendship struct{ From, To Party }
`
	// partyRows are made under single inheritance, and then remapped.
	partyRows = `
INSERT INTO party (id, party_type, pinned, active, home, work, extra) VALUES
	(1, 'firm', true, false, 'a', 'b', '{"age": 3, "x": 1}'), (2, 'person', false, true, NULL, 'c', NULL), (3, 'person', true, true, 'd', NULL, '{}');
INSERT INTO party_friends VALUES (1, 2), (1, 3), (2, 1), (3, 3)`
)

func TestShippedTemplatesUnderEveryStrategy(t *testing.T) {
	source := func(format, strategy string) string {
		return fmt.Sprintf(strings.ReplaceAll(format, "'", "`"), strategy)
	}
	for _, c := range [][2]string{{"single", "single"}, {"joined", "joined"}, {"concrete", "concrete"}, {"leaf", "leaf"}, {"kind", "kind"}, {"leaf", "joined"}} {
		t.Run(c[0]+" to "+c[1], func(t *testing.T) {
			t.Parallel()
			before, after := source(partiesBefore, c[0]), source(partiesAfter, c[1])
			db := stagetest.New(t, source(partiesBefore, "single"))
			db.Run(partyRows)
			db.Apply(db.Plan(before))
			var answers []string
			for _, apply := range []string{
				"apply BoolToTime(Party.Pinned, Party.PinnedAt)",
				"apply BoolToEnum(Party.Active, Party.State, State.On, State.Off)",
				"apply ColumnsToRows([Party.Home, Party.Work], Phone.Number, Phone.Kind)",
				"apply JSONKeysToFields(Party.Extra, [Party.Age])",
				"apply JoinTableToStruct(Party.Friends, Friendship, Friendship.To)",
			} {
				expansion, err := expand(t, "", stagetest.Model(t, before), stagetest.Model(t, after), apply)
				if err != nil {
					t.Fatal(err)
				}
				answers = append(answers, expansion)
			}
			m := db.Plan(after, answers...)
			for _, guard := range m.Up.Guards() {
				if guard.Preflight == "" {
					t.Errorf("%s cannot be checked in advance", guard.Statement)
				}
				db.Run(guard.Preflight)
			}
			db.ApplyChecked(m)
			db.Apply(db.Plan(source(partiesAfter, "single")))
			for query, want := range map[string][]string{
				"SELECT concat_ws(' ', id, pinned_at IS NOT NULL, state, age, extra) FROM party ORDER BY id": {`1 t off 3 {"x": 1}`, "2 f on", "3 t on {}"},
				"SELECT concat_ws(' ', party_id, kind, number) FROM contact ORDER BY 1":                      {"1 home a", "1 work b", "2 work c", "3 home d"},
				"SELECT concat_ws(' ', from_id, to_id) FROM friendship ORDER BY id":                          {"1 2", "1 3", "2 1", "3 3"},
			} {
				if got := db.Rows(query); !slices.Equal(got, want) {
					t.Errorf("%s gives %q, want %q", query, got, want)
				}
			}
		})
	}
}
