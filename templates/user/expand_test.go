package user_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lockstep-go/lockstep/internal/stagetest"
)

const zoo = `
//lockstep:enum
type Diet string

const (
	Meat  Diet = "it's meat"
	Grass Diet = "grass"
)

type Size struct{ Height, Width int }

//lockstep:entity
type Animal struct {
	HTTPName string ` + "`db:\"order\"`" + `
	Diet     Diet
	Size     Size
	Keeper   *Keeper
}

//lockstep:entity
type Cat struct {
	Animal
	Lives int32
}

//lockstep:entity
type Dog struct{ Animal }

//lockstep:entity
type Keeper struct {
	Born    *time.Time
	Animals []Animal ` + "`lockstep:\"inverse=Keeper\"`" + `
}
`

func TestExpansions(t *testing.T) {
	m := stagetest.Model(t, zoo)
	for _, c := range []struct{ name, parameters, body, arguments, want string }{
		{"fields", "s struct", "for f in s.fields\nif f.stored and not f in s.key\ndrop {f}\nend\nend", "Keeper", "drop Keeper.Born"},
		{"inherited fields", "s struct", "drop {[f for f in s.fields if not f.inherited]}", "Cat", "drop Cat.Lives"},
		{"children", "s struct", "for c in s.children\ndetach {c}\nend", "Animal", "detach Cat\ndetach Dog"},
		{"referrers", "s struct", "for r in s.referrers\ncopy {s}.Born -> {r.struct}.{s.name}Born via {r}\nend", "Keeper", "copy Keeper.Born -> Animal.KeeperBorn via Animal.Keeper"},
		{"opposite ends", "a association", "alter {a.opposite}, {a.opposite.opposite}", "Animal.Keeper", "alter Keeper.Animals, Animal.Keeper"},
		{"a value object is its fields", "fs []field", "drop {fs}", "[Animal.Size, Cat.Lives]", "drop Animal.Size.Height, Animal.Size.Width, Cat.Lives"},
		{"one for a list", "fs []field", "drop {fs}", "Cat.Lives", "drop Cat.Lives"},
		{"a Go function", "f new field, fn func", "fill {f} go {fn}", "Cat.Lives, Count", "fill Cat.Lives go Count"},
		{"else", "f field", "if f.kind == \"text\"\ndrop {f}\nelse\narchive {f}\nend", "Cat.Lives", "archive Cat.Lives"},
		{"lists side by side", "fs []field, ns []name", "for f, n in fs, ns\nrename {f} -> {f.struct}.{n}\nend", "[Cat.Lives, Keeper.Born], [A, B]", "rename Cat.Lives -> Cat.A\nrename Keeper.Born -> Keeper.B"},
		{"defaults", `f field, e sql = sql "{f} + 1"`, `fill {f} using "2 * {e}"`, "Cat.Lives", `fill Cat.Lives using "2 * (\"lives\" + 1)"`},
		{"spellings", "f field", `fill {f} using "concat({f.name.snake}, {f.name.camel}, {f.name.text}, {f.initial}::{f.type})"`, "Animal.HTTPName",
			`fill Animal.HTTPName using "concat('http_name', 'httpName', 'HTTPName', ''::text)"`},
		{"names in SQL", "s struct, f field, a association, c constant", `after {s} run "UPDATE {s} SET {f} = {c} WHERE {a} > 0" back none`, "Animal, Animal.HTTPName, Animal.Keeper, Diet.Meat",
			`after Animal run "UPDATE \"animal\" SET \"order\" = 'it''s meat' WHERE \"keeper_id\" > 0" back none`},
		{"a lifted struct", "s struct", "for table, rows in s.tables, s.rows\nbefore {s} run \"DELETE FROM {table} WHERE {rows}\"\nend", "Cat",
			`before Cat run "DELETE FROM \"animal\" WHERE (\"animal_type\" = 'cat')"`},
		{"text stays text", "n name, s text, e sql", `before Cat run "SELECT {n}, {s}, {e} -- {n}
			, '{}', '{a,b}'"`, `"x\"; --", "'); {n}", "1 -- one"`, `before Cat run "SELECT \"x\"\"; --\", '''); {n}', 1 , '{}', '{a,b}'"`},
		{"joining", "fs []field", "let sum = join([sql \"abs({f})\" for f in fs], \" + \")\nconvert {fs} -> A.B\n  using {sum}\n  back {[1 for f in fs]}", "[Animal.Size]",
			`convert Animal.Size.Height, Animal.Size.Width -> A.B using "abs(\"size_height\") + abs(\"size_width\")" back "1", "1"`},
		{"a contract on data", "f field", `requires each {f.struct} "{f} > 0" else "{f} is {{low}"`, "Cat.Lives",
			`requires each Cat "\"lives\" > 0" else "Cat.Lives is {low} (t/a.lockstep:3:1)"`},
		{"another template", "f field", `apply BoolToTime(f, f.struct.new.fields["Born"])`, "Keeper.Born", "!Keeper.Born is not a bool (in apply T(Keeper.Born) at --do:1:1)"},

		{"a failed requires", "s struct", `requires not s.children else "{s} has {s.children.count}: {s.children}"`, "Animal", "!t/a.lockstep:3:1: Animal has 2: Cat, Dog (in apply T(Animal)"},
		{"a failed ensures", "s struct", `ensures not s.new else "{s} stays"`, "Cat", "!t/a.lockstep:3:1: Cat stays"},
		{"too few", "s struct, f field", "", "Cat", "!--do:1:1: apply T(Cat): the argument f is missing; the template is T(s struct, f field)"},
		{"too many", "", "", "Cat", "!there are 1 arguments"},
		{"a misspelt name", "f field", "", "Cat.Live", "!the old model has no Cat.Live; did you mean Cat.Lives?"},
		{"a struct for a field", "f field", "", "Cat", `!the parameter "f field": it is given the struct Cat`},
		{"a value for an association", "a association", "", "Cat.Lives", "!it is given the field Cat.Lives"},
		{"a list for one", "s struct", "", "[Cat]", "!it is given a list of 1"},
		{"an enum for a struct", "s struct", "", "Diet", "!Diet is an enum"},
		{"bare SQL", "e sql", "", "now", "!put SQL in double quotes"},
		{"SQL that reaches out", "e sql", "", `"1) OR (true"`, "!a parenthesis is closed that was not opened"},
		{"no Go name", "f func", "", `"a b"`, "!it is given the text a b"},
		{"the other model's", "f field", "apply BoolToTime(f, f)", "Cat.Lives", "!is the old model's; add .new"},
		{"text for a name", "n name", "drop A.{n}", `"B lossy"`, "!{n} is the name B lossy, and the statement needs a name there"},
		{"nothing", "f field", "drop {f.target}", "Cat.Lives", "!t/a.lockstep:3:9: {f.target} is nothing"},
		{"an empty list", "s struct", "drop {s.children}", "Cat", "!{s.children} is a list of 0"},
		{"a shared table", "s struct", `before {s} run "DELETE FROM {s}"`, "Cat", "!has no table to itself"},
		{"no column", "f field", `fill A.B using "{f}"`, "Keeper.Animals", "!is not stored in exactly one column"},
		{"the wrong attribute", "s struct", "drop {s.target}", "Cat", "!the struct Cat has no attribute target"},
		{"unlike values", "s struct", "if s == \"Cat\"\nend", "Cat", "!the struct Cat cannot be compared with the text Cat"},
		{"unequal lists", "s struct", "for a, b in s.children, s.parents\nend", "Animal", "!s.children has 2 elements and s.parents has 0"},
	} {
		t.Run(c.name, func(t *testing.T) {
			got, err := expand(t, wrap(c.parameters, c.body), m, m, "apply T("+c.arguments+")")
			if want, fails := strings.CutPrefix(c.want, "!"); fails {
				wantError(t, err, want)
			} else if err != nil || got != want {
				t.Errorf("got  %s, %v\nwant %s", got, err, want)
			}
		})
	}
}

func TestOwnTemplateReplacesShippedOne(t *testing.T) {
	m := stagetest.Model(t, zoo)
	if got, err := expand(t, "template BoolToTime()\n\"Mine.\"\ndrop A\nend", m, m, "apply BoolToTime()"); got != "drop A" {
		t.Errorf("got %s, %v", got, err)
	}
}

// Each of these would take years, or all memory, if it were not stopped.
func TestLimitsOnExpansion(t *testing.T) {
	m := stagetest.Model(t, zoo)
	series := func(n int, format string) (text string) {
		for i := range n {
			text += fmt.Sprintf(format, i, i+1)
		}
		return text
	}
	loops := func(body string) string {
		return wrap("", series(40, "for a%d, b%d in [1, 2, 3], [1, 2, 3]\n")+body+strings.Repeat("\nend", 40))
	}
	for text, want := range map[string]string{
		loops(""):       "more than 2000000 steps",
		loops("drop A"): "more than 10000 statements",
		wrap("", "let t0 = \"ab\"\n"+series(60, "let t%[2]d = \"{t%[1]d}{t%[1]d}\"\n")):                                                 "more than 1 MiB",
		wrap("", "let l0 = []\n"+series(60, "let l%[2]d = [l%[1]d, l%[1]d]\n")+`fill A.B using "{l60}"`):                                "more than",
		wrap("", "apply D0()") + series(60, "template D%d()\n\"d\"\napply D%d()\napply D%[2]d()\nend\n") + "template D60()\n\"d\"\nend": "more than 2000000 steps",
		wrap("", "apply D0()") + series(70, "template D%d()\n\"d\"\napply D%d()\nend\n") + "template D70()\n\"d\"\nend":                 "more than 64 deep",
	} {
		_, err := expand(t, text, m, m, "apply T()")
		wantError(t, err, want)
	}
}
