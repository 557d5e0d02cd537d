package templates_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/stagetest"
)

var strategies = []model.Strategy{model.Single, model.Joined, model.Concrete, model.Leaf, model.Kind}

// fleet has an abstract root, a concrete class with a child, siblings that share
// a field, and lists and references at every level.
const fleet = `
//lockstep:entity abstract views inheritance=STRATEGY
type Vehicle struct {
	ID    int64
	Plate string   ~unique~
	Note  *string
	Tags  []string ~table~
	Depot *Depot
}

//lockstep:entity
type Car struct {
	Vehicle
	Seats  int64
	Colour *string
}

//lockstep:entity
type Taxi struct {
	Car
	Licence string
	Tows    *Vehicle
}

//lockstep:entity
type Van struct {
	Vehicle
	Payload int64
	Colour  *string
}

//lockstep:entity
type Depot struct {
	ID   int64
	City string
}

//lockstep:entity
type Fine struct {
	ID        int64
	Vehicle   Vehicle
	Witnesses []Car
}
`

const fleetRows = `
INSERT INTO depot VALUES (1, 'Brno'), (2, 'Oslo');
INSERT INTO vehicle (id, vehicle_type, car_type, plate, note, depot_id, seats, colour, licence, tows_id, payload) VALUES
  (1, 'car', NULL, 'c1', 'n1', 1, 4, 'red', NULL, NULL, NULL),
  (2, 'car', 'taxi', 't2', NULL, 2, 5, NULL, 'L', 3, NULL),
  (3, 'van', NULL, 'v3', NULL, NULL, NULL, 'blue', NULL, NULL, 900),
  (4, 'car', NULL, 'c4', NULL, NULL, 2, NULL, NULL, NULL, NULL);
INSERT INTO vehicle_tags VALUES (1, 1, 'b'), (1, 2, 'a'), (2, 1, 't'), (3, 1, 'v');
INSERT INTO fine VALUES (1, 3), (2, 2), (3, 1);
INSERT INTO fine_witnesses VALUES (1, 1), (1, 2), (2, 4);`

// fleetUnder returns the model under a strategy, after pairs of old and new text have been replaced.
func fleetUnder(s model.Strategy, edits ...string) string {
	source := fleet
	for i := 0; i < len(edits); i += 2 {
		source = strings.Replace(source, edits[i], edits[i+1], 1)
	}
	parts := strings.Split(strings.Replace(source, "STRATEGY", string(s), 1), "~")
	for i := 1; i < len(parts); i += 2 {
		parts[i] = "`lockstep:\"" + parts[i] + "\"`"
	}
	return strings.Join(parts, "")
}

func filledFleet(t *testing.T, s model.Strategy) *stagetest.Database {
	db := stagetest.New(t, fleetUnder(model.Single))
	db.Run(fleetRows)
	db.Apply(db.Plan(fleetUnder(s)))
	return db
}

func TestRemapBetweenEveryPairOfStrategies(t *testing.T) {
	// objects reads everything in a form that does not depend on the strategy.
	objects := func(db *stagetest.Database) []string {
		var all []string
		for _, view := range []string{"vehicle_all", "car_all", "van_all"} {
			all = append(all, db.Rows("SELECT to_jsonb(v)::text FROM "+view+" v ORDER BY id")...)
		}
		return all
	}
	for _, from := range strategies {
		t.Run(string(from), func(t *testing.T) {
			t.Parallel()
			original := stagetest.New(t, fleetUnder(model.Single))
			original.Run(fleetRows)
			const everything = `SELECT to_jsonb(r)::text FROM vehicle r UNION ALL SELECT to_jsonb(r)::text FROM vehicle_tags r
				UNION ALL SELECT to_jsonb(r)::text FROM fine r UNION ALL SELECT to_jsonb(r)::text FROM fine_witnesses r ORDER BY 1`
			for _, to := range slices.DeleteFunc(slices.Clone(strategies), func(s model.Strategy) bool { return s == from }) {
				db := filledFleet(t, from)
				db.ApplyChecked(db.Plan(fleetUnder(to)))
				if got, want := objects(db), objects(original); !slices.Equal(got, want) {
					t.Errorf("to %s: got %q, want %q", to, got, want)
				}
				db.Apply(db.Plan(fleetUnder(model.Single)))
				if got, want := db.Rows(everything), original.Rows(everything); !slices.Equal(got, want) {
					t.Errorf("to %s and back to single: got %q, want %q", to, got, want)
				}
			}
		})
	}
}

const entity = "\n//lockstep:entity\ntype "

var inHierarchy = []struct {
	name    string
	edits   []string
	answers []string
	query   string
	want    string
}{
	{"pull up a common field", []string{"\tColour *string\n", "", "\tColour  *string\n", "", "\tNote ", "\tColour *string\n\tNote "}, nil,
		"SELECT (id, colour) FROM vehicle_all", "(1,red) (2,) (3,blue) (4,)"},
	{"pull up one child's field", []string{"\tPayload int64\n", "", "\tNote ", "\tPayload int64\n\tNote "}, nil,
		"SELECT (id, payload) FROM vehicle_all", "(1,0) (2,0) (3,900) (4,0)"},
	{"push down to all", []string{"\tDepot *Depot\n", "", "\tSeats ", "\tDepot *Depot\n\tSeats ", "\tPayload ", "\tDepot *Depot\n\tPayload "}, nil,
		"SELECT (id, depot_id) FROM car_all UNION ALL SELECT (id, depot_id) FROM van_all", "(1,1) (2,2) (3,) (4,)"},
	{"push down to some", []string{"\tNote  *string\n", "", "\tSeats ", "\tNote *string\n\tSeats "}, nil,
		"SELECT (id, note) FROM car_all", "(1,n1) (2,) (4,)"},
	{"rename a child and a shared field", []string{"type Van ", "type Lorry ", "\tColour  *string", "\tPaint *string"}, []string{"rename Van -> Lorry", "rename Van.Colour -> Lorry.Paint"},
		"SELECT (id, paint) FROM lorry_all UNION ALL SELECT (id, colour) FROM car_all", "(1,red) (2,) (3,blue) (4,)"},
	{"add a child", []string{entity + "Depot", entity + "Minibus struct {\n\tVan\n\tRows int64\n}\n" + entity + "Depot"}, nil,
		"SELECT (id, payload) FROM van_all UNION ALL SELECT (id, rows) FROM minibus_all", "(3,900)"},
	{"extract a parent", []string{"\tVehicle\n\tPayload int64\n", "\tHeavy\n", entity + "Depot", "\n//lockstep:entity abstract\ntype Heavy struct {\n\tVehicle\n\tPayload int64\n}\n" + entity + "Depot"}, nil,
		"SELECT (id, plate, payload) FROM heavy_all", "(3,v3,900)"},
	{"retype and add", []string{"\tSeats  int64", "\tSeats string\n\tDoors int64"}, nil,
		"SELECT (id, seats || '!', doors) FROM car_all", "(1,4!,0) (2,5!,0) (4,2!,0)"},
	{"extract from the root", []string{"\tPlate string   ~unique~", "\tPapers Papers", entity + "Depot", entity + "Papers struct {\n\tID int64\n\tPlate string ~unique~\n}\n" + entity + "Depot"}, []string{"extract Vehicle.Plate -> Papers"},
		"SELECT (v.id, plate) FROM vehicle_all v JOIN papers p ON p.id = papers_id", "(1,c1) (2,t2) (3,v3) (4,c4)"},
	{"move into the root", []string{"\tCity string\n", "", "\tNote ", "\tCity *string\n\tNote "}, nil,
		"SELECT (id, city) FROM vehicle_all", "(1,Brno) (2,Oslo) (3,) (4,)"},
	{"move out of a child", []string{"\tLicence string\n", "", "\tCity string", "\tCity string\n\tLicence *string"}, []string{"move Taxi.Licence -> Depot.Licence via Vehicle.Depot"},
		"SELECT (id, licence) FROM depot", "(1,) (2,L)"},
	{"convert with inherited columns", []string{"\tLicence string", "\tBadge string"}, []string{`convert Taxi.Licence -> Taxi.Badge using "licence || plate || seats" back "left(badge, 1)"`},
		"SELECT (id, badge) FROM taxi_all", "(2,Lt25)"},
	{"fill", []string{"\tSeats ", "\tCode string ~unique~\n\tSeats "}, []string{`fill Car.Code using "upper(plate)"`},
		"SELECT (id, code) FROM car_all", "(1,C1) (2,T2) (4,C4)"},
	{"a list table becomes an array", []string{"[]string ~table~", "[]string"}, nil,
		"SELECT (id, array_to_string(tags, '')) FROM vehicle_all", "(1,ba) (2,t) (3,v) (4,)"},
	{"partition into a new child", []string{entity + "Depot", entity + "Coupe struct{ Car }\n" + entity + "Depot"}, []string{`partition Car -> Coupe using "seats = 2"`},
		"SELECT (id, plate) FROM coupe_all", "(4,c4)"},
	{"merge siblings", []string{entity + "Van struct {\n\tVehicle\n\tPayload int64\n\tColour  *string\n}\n", "", "\tSeats ", "\tPayload *int64\n\tSeats "}, []string{"merge Car, Van -> Car"},
		"SELECT (id, seats, payload, colour) FROM car_all", "(1,4,,red) (2,5,,) (3,0,900,blue) (4,2,,)"},
	{"attach with colliding keys", []string{"\tID   int64\n\tCity", "\tVehicle\n\tCity"}, []string{"attach Depot -> Vehicle", `fill Vehicle.Plate using "'#' || id"`},
		"SELECT (v.id, d.id, d.city) FROM vehicle_all v JOIN depot_all d ON d.id = v.depot_id", "(1,5,Brno) (2,6,Oslo)"},
	{"detach from a concrete parent", []string{"\tCar\n\tLicence", "\tID int64\n\tPlate string\n\tLicence"}, nil,
		"SELECT (t.id, t.plate, licence, seats) FROM taxi t JOIN car_all USING (id)", "(2,t2,L,5)"},
	{"archive a child", []string{entity + "Taxi struct {\n\tCar\n\tLicence string\n\tTows    *Vehicle\n}\n", ""}, []string{"archive Taxi"},
		"SELECT (id, seats) FROM car_all", "(1,4) (2,5) (4,2)"},
	{"a new key", []string{"\tID    int64", "\tID string"}, []string{`convert Vehicle.ID -> Vehicle.ID using "'k' || plate"`},
		"SELECT (id, seats) FROM car_all", "(kc1,4) (kc4,2) (kt2,5)"},
}

func TestRefactoringsUnderEveryStrategy(t *testing.T) {
	for _, s := range strategies {
		for _, c := range inHierarchy {
			t.Run(string(s)+"/"+c.name, func(t *testing.T) {
				t.Parallel()
				db := filledFleet(t, s)
				db.ApplyChecked(db.Plan(fleetUnder(s, c.edits...), c.answers...))
				if got := strings.Join(db.Rows("SELECT r::text FROM ("+c.query+") AS rows (r) ORDER BY 1"), " "); got != c.want {
					t.Errorf("got %s, want %s", got, c.want)
				}
			})
		}
	}
}
