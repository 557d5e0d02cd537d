// Package gormshop uses as much of GORM's tag language as Lockstep supports.
package gormshop

import (
	"database/sql"
	"database/sql/driver"
	"encoding/json"
	"io/fs"
	"net"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/lib/pq"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"
	"gorm.io/gorm/schema"
)

// All returns one of each model.
func All() []any {
	return []any{
		&Scalar{}, &Wrapper{}, &Defaulted{}, &Indexed{}, &Embedder{}, &HTTPAPIKey{}, &Person{}, &Named{}, &Keyless{}, &older{}, &Pair{},
		&ATableWhoseNameIsLongEnoughToMatter{}, &Company{}, &Language{}, &User{}, &Card{}, &Profile{}, &Toy{}, &Badge{}, &Region{}, &Store{}, &Shelf{},
	}
}

type Level uint8

type Scalar struct {
	ID       uint
	Bool     bool
	Int      int
	Int8     int8
	Int16    int16
	Int32    int32
	Uint16   uint16
	Uint32   uint32
	Uint64   uint64
	Level    Level
	Mode     fs.FileMode
	Verbose  logger.LogLevel // declared in the module cache
	Small    int             `gorm:"size:16"`
	Float32  float32
	Money    float64 `gorm:"precision:10;scale:2"`
	Whole    float64 `gorm:"precision:8"`
	Text     *string
	Short    string `gorm:"size:40;not null"`
	Renamed  string `gorm:"column:Other Name"`
	Char     string `gorm:"type:CHAR(3)"`
	Clauses  string `gorm:"type:varchar(9) NOT NULL DEFAULT 'a b' UNIQUE"`
	AsInt    int32  `gorm:"type:int"`
	Bytes    []byte
	At       time.Time
	Precise  *time.Time `gorm:"precision:3"`
	Day      time.Time  `gorm:"type:date"`
	Local    time.Time  `gorm:"type:timestamp(0)"`
	Span     time.Duration
	Counter  int32  `gorm:"autoIncrement"`
	ReadOnly string `gorm:"->"`
	Ignored  string `gorm:"-"`
	Never    string `gorm:"-:all"`
	Manual   string `gorm:"-:migration"`
}

type CSV []string

func (c CSV) Value() (driver.Value, error) { return strings.Join(c, ","), nil }
func (c *CSV) Scan(any) error              { return nil }

type Document struct{ Title string }

func (d Document) Value() (driver.Value, error) { return json.Marshal(d) }
func (d *Document) Scan(any) error              { return nil }

type Labels map[string]string

func (Labels) GormDataType() string { return "json" }
func (Labels) GormDBDataType(db *gorm.DB, _ *schema.Field) string {
	switch db.Name() {
	case "mysql":
		return "JSON"
	case "postgres":
		return "JSONB"
	}
	return ""
}

type Point struct{ X, Y float64 }

func (Point) GormDataType() string { return "point" }

type Maybe struct {
	N     int32
	Valid bool
}

func (m Maybe) Value() (driver.Value, error) {
	if !m.Valid {
		return nil, nil
	}
	return int64(m.N), nil
}

type Stamp time.Time

type Wrapper struct {
	ID         uuid.UUID `gorm:"type:uuid;default:gen_random_uuid()"`
	Plain      uuid.UUID
	NullString sql.NullString `gorm:"size:5"`
	NullInt32  sql.NullInt32
	NullTime   sql.NullTime
	NullFloat  sql.NullFloat64
	Generic    sql.Null[int16]
	Raw        json.RawMessage
	JSONB      json.RawMessage `gorm:"type:jsonb"`
	IP         net.IP
	Tags       pq.StringArray    `gorm:"type:text[]"`
	Serialized []string          `gorm:"serializer:json"`
	Settings   map[string]string `gorm:"serializer:json;type:jsonb"`
	Gob        struct{ A int }   `gorm:"serializer:gob;type:bytes"`
	Unix       int64             `gorm:"serializer:unixtime;type:time"`
	CSV        CSV
	Document   Document
	Labels     Labels
	Point      Point
	Maybe      Maybe
	Stamp      Stamp
}

type Defaulted struct {
	Code   string    `gorm:"primaryKey;size:8"`
	Word   string    `gorm:"default:it's"`
	Quoted string    `gorm:"default:'x'"`
	Empty  string    `gorm:"default:''"`
	Null   *string   `gorm:"default:null"`
	Flag   bool      `gorm:"default:1"`
	Hex    int       `gorm:"default:0x10"`
	Ratio  float64   `gorm:"default:1.50"`
	Now    time.Time `gorm:"default:now()"`
	Stamp  time.Time `gorm:"default:CURRENT_TIMESTAMP"`
	Later  string    `gorm:"default:(-)"`
}

type Indexed struct {
	ID       int32  `gorm:"primaryKey;autoIncrement:false"`
	Plain    string `gorm:"index"`
	Column   string `gorm:"column:elsewhere;index;unique"`
	Once     string `gorm:"uniqueIndex"`
	Second   string `gorm:"index:idx_both,priority:2;index:idx_alone,sort:desc"`
	First    string `gorm:"index:idx_both,unique,priority:1"`
	Left     int    `gorm:"uniqueIndex:,composite:sides"`
	Right    int    `gorm:"uniqueIndex:,composite:sides"`
	Hashed   string `gorm:"index:,type:hash"`
	Partial  int    `gorm:"index:,where:partial > 0"`
	Lowered  string `gorm:"uniqueIndex:idx_lowered,expression:lower(lowered)"`
	Pattern  string `gorm:"index:,expression:pattern text_pattern_ops"`
	Collated string `gorm:"index:,collate:\"C\",sort:desc nulls last"`
	Age      int    `gorm:"check:age > 13"`
	Grade    int    `gorm:"check:known_grade,grade IN (1, 2)"`
}

type Address struct {
	Street string `gorm:"size:80"`
	City   string
}

type Audit struct {
	By   string `gorm:"index"`
	Note string
}

type Embedder struct {
	gorm.Model
	*Audit
	Note int
	Home Address  `gorm:"embedded;embeddedPrefix:home_"`
	Work *Address `gorm:"embedded"`
}

type HTTPAPIKey struct {
	ID        int64 `gorm:"generated:identity"`
	UserIDs   string
	OAuth2URL string
	SHA256Sum string
	UTF8Name  string
	PlanB     string
	X_Y       string
	IPv4      string
	UUIDv7    string
}

type Person struct {
	ID uint16 `gorm:"primarykey;unique"`
}

const prefix = "app_"

type Named struct{ ID int }

func (*Named) TableName() string { return prefix + "names" }

type Keyless struct {
	Line string `gorm:"not null"`
}

type older struct {
	Key   int    `gorm:"primary_key;AUTO_INCREMENT"`
	Email string `gorm:"unique_index;NOT NULL" sql:"size:10"`
}

type Pair struct {
	A int    `gorm:"primaryKey"`
	B string `gorm:"primaryKey"`
}

type ATableWhoseNameIsLongEnoughToMatter struct {
	ID                                 uint
	AndAColumnWhoseNameIsLongEnoughToo string `gorm:"index;unique"`
}
