package orm_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/lockstep-go/lockstep/internal/ddl"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
)

const fleet = `
//lockstep:entity abstract
type Vehicle struct{ Plate string }

//lockstep:entity
type Car struct{ Vehicle }

//lockstep:entity
type Taxi struct{ Car }

//lockstep:entity
type Van struct{ Vehicle }
`

func homesOf(s *orm.Schema, class model.ClassName) string {
	var homes []string
	for _, h := range s.Homes(s.Model.Class(class)) {
		home := h.Table.Name
		for _, m := range h.Marks {
			home += ":" + m.Column + "=" + m.Label
		}
		homes = append(homes, home)
	}
	return strings.Join(homes, " ")
}

func TestTraces(t *testing.T) {
	m := load(t, fleet)
	for strategy, want := range map[model.Strategy]string{
		model.Single:   "vehicle | vehicle:vehicle_type=car | vehicle:car_type=taxi | apart | 0 shared",
		model.Joined:   "vehicle | car | taxi | apart car/van taxi/van | 0 shared",
		model.Concrete: "car van | car | taxi | apart car/van taxi/van | 1 shared",
		model.Leaf:     "car taxi van | car taxi | taxi | apart car/taxi car/van taxi/van | 1 shared",
		model.Kind:     "car van | car | car:car_type=taxi | apart car/van | 1 shared",
	} {
		s := mapped(t, under(m, strategy))
		apart := "apart"
		for i, a := range s.Tables {
			for _, b := range s.Tables[i:] {
				if s.Apart(a, b) && s.Apart(b, a) {
					apart += " " + a.Name + "/" + b.Name
				}
			}
		}
		got := fmt.Sprintf("%s | %s | %s | %s | %d shared", homesOf(s, "Vehicle"), homesOf(s, "Car"), homesOf(s, "Taxi"), apart, len(s.Sequences))
		if got != want {
			t.Errorf("%s:\ngot  %s\nwant %s", strategy, got, want)
		}
		vehicle := s.Model.Class("Vehicle")
		for _, f := range vehicle.Fields() {
			if !slices.EqualFunc(s.Places(f), s.Homes(vehicle), func(p orm.Place, h orm.Home) bool { return p.Table == h.Table && h.Table.Column(p.Column) != nil }) {
				t.Errorf("%s: %s is not in each home of its class", strategy, f)
			}
		}
	}
}

// Classes are built by hand here, since the analyzer refuses some of these models itself.
func class(name model.ClassName, parents string, properties ...*model.Property) *model.Class {
	c := &model.Class{Name: name, Table: strings.ToLower(string(name)), Properties: properties, Pos: model.Position{File: string(name) + ".go", Line: 1}}
	for parent := range strings.FieldsSeq(parents) {
		c.Parents = append(c.Parents, model.ClassName(parent))
	}
	if parents == "" {
		id := &model.Property{Name: "ID", Column: "id", Type: model.Type{SQL: "bigint"}, Generation: model.Identity}
		c.Key, c.Properties = []model.PropertyName{"ID"}, append([]*model.Property{id}, properties...)
	}
	for _, p := range c.Properties {
		p.Pos = model.Position{File: c.Pos.File, Line: 2}
	}
	return c
}

func value(name model.PropertyName, sql model.SQLType) *model.Property {
	return &model.Property{Name: name, Column: strings.ToLower(string(name)), Type: model.Type{SQL: sql}}
}

func reference(name model.PropertyName, a model.Association) *model.Property {
	return &model.Property{Name: name, Column: strings.ToLower(string(name)), Association: &a}
}

func with[T any](v *T, change func(*T)) *T {
	change(v)
	return v
}

func role(c *model.Class)     { c.Role = true }
func abstract(c *model.Class) { c.Abstract = true }
func many(p *model.Property)  { p.Many, p.Optional, p.InTable = true, true, p.Association == nil }

func unique(name string, properties ...model.PropertyName) func(*model.Class) {
	index := model.Index{Name: name, Unique: true}
	for _, p := range properties {
		index.Parts = append(index.Parts, model.IndexPart{Property: p})
	}
	return func(c *model.Class) { c.Indexes = append(c.Indexes, index) }
}

func keyed(properties ...model.PropertyName) func(*model.Class) {
	return func(c *model.Class) { c.Key, c.Properties = properties, c.Properties[1:] }
}

func classes(cs ...*model.Class) *model.Model { return &model.Model{Classes: cs} }

func TestProblemsNameBothPlaces(t *testing.T) {
	twoRoots := classes(class("A", ""), class("B", ""), class("C", "A B"))
	roles := classes(with(class("A", "", value("N", "text")), abstract), with(class("B", "A"), role), with(class("C", "A"), role))
	toA, toB := model.Association{Target: "A"}, model.Association{Target: "B"}
	enum := func(name string) []*model.Enum {
		return []*model.Enum{{Name: "E", TypeName: name, Pos: model.Position{File: "E.go", Line: 1}}}
	}
	wide := class("A", "")
	for i := range 1600 {
		wide.Properties = append(wide.Properties, value(model.PropertyName(fmt.Sprint("N", i)), "text"))
	}
	for name, test := range map[string]struct {
		model *model.Model
		want  string
	}{
		"two roots":  {twoRoots, "A.go:1 B.go:1 inheritance=single"},
		"two kinds":  {under(twoRoots, model.Kind), "A.go:1 B.go:1 C.go:1 kinds"},
		"two leaves": {under(roles, model.Leaf), "B.go:1 C.go:1 inheritance=leaf"},
		"two copies": {under(roles, model.Concrete), "A.go:2 B.go:1 C.go:1 A.N twice"},
		"siblings' types": {classes(class("A", ""), class("B", "A", value("N", "text")), class("C", "A", value("N", "bigint"))),
			`B.go:2 C.go:2 "n"`},
		"discriminator": {classes(class("A", "", value("A_type", "text")), class("B", "A")), "A.go:1 A.go:2 discriminator"},
		"label":         {classes(class("A", ""), class("x.B", "A"), class("y.B", "A")), `x.B.go:1 y.B.go:1 "b"`},
		"side table":    {classes(class("A", "", with(value("B", "text"), many)), class("A_b", "")), `A.go:2 A_b.go:1 "a_b"`},
		"view":          {classes(with(class("A", ""), func(c *model.Class) { c.Views = true }), class("A_all", "")), "A.go:1 A_all.go:1 view"},
		"index": {classes(with(class("A", "", value("N", "text")), unique("i", "N")), with(class("B", "", value("N", "text")), unique("i", "N"))),
			`A.go:2 B.go:2 "i"`},
		"enum":          {&model.Model{Classes: []*model.Class{class("A", "")}, Enums: enum("a")}, "A.go:1 E.go:1"},
		"hidden enum":   {&model.Model{Enums: enum("interval")}, "E.go:1 interval"},
		"too wide":      {classes(wide), "A.go:1 A.N1599 1600"},
		"system column": {classes(class("A", "", value("Xmin", "real"))), "A.go:2 xmin"},
		"opaque": {classes(class("A", "", &model.Property{Name: "N", Column: "n", Type: model.Type{Opaque: true, Declared: "x.Y"}})),
			"A.go:2 A.N x.Y type="},
		"key in itself": {classes(with(class("A", "", reference("B", toB)), keyed("B")), with(class("B", "", reference("A", toA)), keyed("A"))),
			"A.go B.go itself"},
		"no key": {classes(with(class("A", ""), keyed()), class("B", "", reference("A", toA))), "A.go:1 B.go:2 primary"},
		"unique in two tables": {under(classes(class("A", "", value("M", "text")), with(class("B", "A", value("N", "text")), unique("", "M", "N"))), model.Joined),
			"A.go:2 B.go:1 inheritance=joined"},
		"check on a split reference": {under(classes(class("A", ""), class("B", "A"),
			with(class("C", "", reference("A", toA)), func(c *model.Class) { c.Checks = []model.Check{{Expression: "a_id > 0"}} })), model.Leaf),
			"A.go:1 C.go:1 a_b_id"},
		"owned by a child only": {classes(class("A", ""), class("B", "A", reference("C", model.Association{Target: "C", Inverse: "A", Owned: true})), class("C", "", reference("A", toA))),
			"B.go:2 C.go:2 owned"},
	} {
		_, err := orm.Map(test.model)
		if _, ok := errors.AsType[model.Problems](err); !ok {
			t.Errorf("%s: got %v", name, err)
			continue
		}
		for want := range strings.FieldsSeq(test.want) {
			if !strings.Contains(err.Error(), want) {
				t.Errorf("%s: %s is not in: %v", name, want, err)
			}
		}
	}
}

func TestDerivedNamesGiveWay(t *testing.T) {
	long := model.PropertyName(strings.Repeat("é", 29))
	m := classes(
		with(class("A", "", value("B_c", "text")), unique("", "B_c")),
		with(class("A_b", "", value("C", "text")), unique("", "C")),
		class("A_id_seq", ""),
		class("A_pkey", ""),
		with(with(class("Long", "", value(long+"x", "text"), value(long+"y", "text")), unique("", long+"x")), unique("", long+"y")),
	)
	s, db := mapped(t, m), open(t)
	db.create(t, s)
	for _, table := range s.Tables {
		names := []string{table.Columns[0].Sequence}
		for _, c := range table.Constraints {
			names = append(names, c.Name)
		}
		for _, name := range names {
			if got := db.query(t, fmt.Sprintf("SELECT relkind IN ('i', 'S') FROM pg_class WHERE relname::text = '%s'", name)); got != "t" {
				t.Errorf("%s of %s is not in the database", name, table.Name)
			}
		}
	}
	if !slices.Equal(ddl.CreateSchema(s), ddl.CreateSchema(mapped(t, m))) {
		t.Error("a second run gives other names")
	}
}

func TestPrescribedSchemaIsExact(t *testing.T) {
	user := class("User", "", value("Name", "text"), with(value("Rank", "integer"), func(p *model.Property) { p.Generation = model.Serial }),
		reference("Boss", model.Association{Target: "User", Columns: []string{"boss"}, ColumnTypes: []model.SQLType{"integer"}, Constraint: "fk_boss", Unindexed: true}),
		with(reference("Pals", model.Association{Target: "User", JoinTable: "pals", Columns: []string{"b"}, OwnerColumns: []string{"a"}, Constraint: "fk_b", OwnerConstraint: "fk_a", Unindexed: true}), many))
	user.KeyName, user.Properties[0].Generation = "pk_user", model.Serial
	user.Checks = []model.Check{{Name: "chk_name", Expression: "name <> ''"}}
	user.Indexes = []model.Index{
		{Name: "idx_name", Unique: true, Bare: true, Parts: []model.IndexPart{{Property: "Name"}}},
		{Name: "idx_lower", Where: "rank > 0", Parts: []model.IndexPart{{Expression: "lower(name)", Descending: true}}},
	}
	log := with(class("Log", "", value("Who", "text"), reference("By", model.Association{Target: "User", Unenforced: true, Unindexed: true})), keyed())
	log.ForeignKeys = []model.ForeignKey{{Name: "fk_who", Properties: []model.PropertyName{"Who"}, Target: "User", References: []model.PropertyName{"Name"}, OnUpdate: model.Cascade}}

	db := open(t)
	db.create(t, mapped(t, classes(log, user)))
	db.step(t, "query", `SELECT conname, pg_get_constraintdef(oid) FROM pg_constraint WHERE connamespace = 'tested'::regnamespace AND contype <> 'n' ORDER BY 1
chk_name|CHECK ((name <> ''::text))
fk_a|FOREIGN KEY (a) REFERENCES "user"(id)
fk_b|FOREIGN KEY (b) REFERENCES "user"(id)
fk_boss|FOREIGN KEY (boss) REFERENCES "user"(id)
fk_who|FOREIGN KEY (who) REFERENCES "user"(name) ON UPDATE CASCADE
pals_pkey|PRIMARY KEY (a, b)
pk_user|PRIMARY KEY (id)

SELECT indexdef FROM pg_indexes WHERE schemaname = 'tested' AND indexname NOT IN ('pals_pkey', 'pk_user') ORDER BY indexname
CREATE INDEX idx_lower ON tested."user" USING btree (lower(name) DESC) WHERE (rank > 0)
CREATE UNIQUE INDEX idx_name ON tested."user" USING btree (name)

SELECT column_name, data_type, column_default FROM information_schema.columns WHERE table_name = 'user' ORDER BY ordinal_position
id|bigint|nextval('user_id_seq'::regclass)
name|text|NULL
rank|integer|nextval('user_rank_seq'::regclass)
boss|integer|NULL`)
}

func TestUniqueAcrossTablesComparesValuesNotTheirText(t *testing.T) {
	a := with(class("A", "", value("N", "numeric"), value("M", "money"), value("Touched", "text")), abstract)
	unique("", "N", "M")(a)
	a.Indexes = append(a.Indexes, model.Index{Unique: true, Where: "n > 5 OR n < 0", Parts: []model.IndexPart{{Expression: "lower(touched)"}}})
	db := open(t)
	db.create(t, mapped(t, under(classes(a, class("B", "A"), class("C", "A")), model.Leaf)))
	db.step(t, "race", "INSERT INTO b VALUES (1, 1.0, 1, '')\nINSERT INTO c VALUES (2, 1.00, 1, '')")
	db.step(t, "ok", "INSERT INTO b VALUES (1, 6, 1, 'x'); INSERT INTO c VALUES (2, 1, 1, 'X')")
	db.step(t, "violates", "a_touched_unique: UPDATE c SET n = 7")
}

func TestClassBelowDisjointParentsMapsAndHasNoInstances(t *testing.T) {
	m, db := classes(class("A", ""), class("B", "A"), class("C", "A"), class("D", "B C")), open(t)
	db.create(t, mapped(t, m))
	db.expectRefused(t, "a_d_is_c", "INSERT INTO a (a_type, b_type, c_type) VALUES ('b', 'd', 'd')")
	db.create(t, mapped(t, under(m, model.Joined)))
	db.expectRefused(t, "a_type_disjoint", "INSERT INTO a VALUES (1); INSERT INTO b VALUES (1); INSERT INTO c VALUES (1); INSERT INTO d VALUES (1)")
}
