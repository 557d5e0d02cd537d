package orm_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
)

const garage = `
//lockstep:entity abstract
type Vehicle struct {
	Plate string ` + "`lockstep:\"unique\"`" + `
}

//lockstep:entity
type Car struct {
	Vehicle
	Seats int64
}

//lockstep:entity
type Van struct{ Vehicle }

//lockstep:entity
type Ride struct{ Car Car }
`

// BenchmarkInsert inserts a car and a ride in each transaction, by turns with
// and without the checks and rules that stand for the hierarchy. Its metric is
// the ratio of the two times. Commits do not wait for the disk, which would hide the cost.
func BenchmarkInsert(b *testing.B) {
	const ride = "INSERT INTO ride (car_id) SELECT id FROM c"
	oneRow := "WITH c AS (INSERT INTO car (plate, seats) VALUES ($1, 4) RETURNING id) " + ride
	inserts := map[model.Strategy]string{
		model.Single: "WITH c AS (INSERT INTO vehicle (vehicle_type, plate, seats) VALUES ('car', $1, 4) RETURNING id) " + ride,
		model.Joined: "WITH v AS (INSERT INTO vehicle (plate) VALUES ($1) RETURNING id), c AS (INSERT INTO car SELECT id, 4 FROM v RETURNING id) " + ride,
	}
	m := load(b, garage)
	for _, strategy := range []model.Strategy{model.Single, model.Joined, model.Concrete, model.Leaf, model.Kind} {
		b.Run(string(strategy), func(b *testing.B) {
			insert, ok := inserts[strategy]
			if !ok {
				insert = oneRow
			}
			dbs := [2]*database{open(b), open(b)}
			dbs[0].create(b, mapped(b, under(m, strategy)))
			dbs[1].create(b, unchecked(mapped(b, under(m, strategy))))
			for _, db := range dbs {
				db.exec(b, "SET synchronous_commit = off")
			}
			var spent [2]time.Duration
			for n := 0; b.Loop(); n++ {
				for i, db := range dbs {
					start := time.Now()
					if _, err := db.conn.Exec(b.Context(), insert, fmt.Sprint(n)); err != nil {
						b.Fatal(err)
					}
					spent[i] += time.Since(start)
				}
			}
			b.ReportMetric(float64(spent[0])/float64(spent[1]), "enforced/unenforced")
		})
	}
}

func unchecked(s *orm.Schema) *orm.Schema {
	s.Rules = nil
	for _, t := range s.Tables {
		t.Constraints = slices.DeleteFunc(t.Constraints, func(c *orm.Constraint) bool { return c.Kind == orm.Check })
	}
	return s
}

// BenchmarkMap reports the time for each class, which stays level as the model grows.
func BenchmarkMap(b *testing.B) {
	for _, size := range []int{500, 5000} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			var cs []*model.Class
			for i := range size / 5 {
				root := model.ClassName(fmt.Sprint("Root", i))
				next := reference("Next", model.Association{Target: model.ClassName(fmt.Sprint("Root", (i+1)%(size/5)))})
				cs = append(cs, with(class(root, "", value("Name", "text"), next), unique("", "Name")))
				cs[len(cs)-1].Strategy = []model.Strategy{model.Single, model.Joined, model.Leaf}[i%3]
				for j := range 4 {
					cs = append(cs, class(root+model.ClassName(fmt.Sprint("Child", j)), string(root), value("Size", "bigint")))
				}
			}
			m := classes(cs...)
			for b.Loop() {
				mapped(b, m)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*size), "ns/class")
		})
	}
}
