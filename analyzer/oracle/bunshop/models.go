// Package bunshop uses as much of bun's tag language as Lockstep supports.
package bunshop

import (
	"database/sql"
	"encoding/json"
	"net"
	"time"

	"github.com/google/uuid"
	"github.com/uptrace/bun"
)

// All returns one of each model, a table after those that it refers to.
func All() []any {
	return []any{
		(*Scalar)(nil), (*HTTPLog)(nil), (*Person)(nil), (*Profile)(nil), (*Author)(nil), (*Tag)(nil), (*Story)(nil),
		(*StoryTag)(nil), (*Note)(nil), (*Edition)(nil), (*Print)(nil), (*ATableWhoseNameIsLongEnoughToMatter)(nil),
	}
}

type (
	State    string
	Settings struct{ Theme string }
)

type Scalar struct {
	ID       int64 `bun:",pk,autoincrement"`
	Bool     bool  `bun:",notnull,default:true"`
	Int8     int8
	Uint32   uint32
	Uint64   uint64
	Float32  float32
	Float64  *float64
	Text     string `bun:"body,nullzero"`
	Column   string `bun:"column:elsewhere,unique"`
	State    State  `bun:",default:'new'"`
	Money    string `bun:"type:numeric(10,2)"`
	Code     string `bun:"type:CHAR(26),nullzero,notnull"`
	Left     int    `bun:",unique:sides"`
	Right    int    `bun:",unique:sides"`
	Bytes    []byte
	At       time.Time `bun:",nullzero,notnull,default:current_timestamp"`
	Deleted  time.Time `bun:",soft_delete,nullzero"`
	NullTime bun.NullTime
	Null     sql.NullString
	NullInt  sql.NullInt64
	Span     time.Duration
	Raw      json.RawMessage
	IP       net.IP
	Net      net.IPNet
	Key      uuid.UUID `bun:"type:uuid,default:gen_random_uuid()"`
	Opaque   uuid.UUID
	List     []string
	Array    []string `bun:",array"`
	Numbers  []int32  `bun:",array"`
	Typed    []string `bun:"type:text[]"`
	Map      map[string]int
	Settings *Settings
	Counter  int32  `bun:",autoincrement"`
	Total    int    `bun:",scanonly"`
	Ignored  string `bun:"-"`
}

type times struct {
	CreatedAt time.Time `bun:",notnull"`
	Note      string
}

type Address struct {
	Street string `bun:",unique:place"`
	City   string `bun:",unique:place"`
}

type HTTPLog struct {
	bun.BaseModel
	times
	Note    int
	UserIDs string
	PlanB   string
	Home    Address `bun:"embed:home_"`
}

type Person struct {
	ID int32 `bun:",pk,identity"`
}

type Profile struct {
	bun.BaseModel `bun:"profile_data,alias:p"`
	ID            int64 `bun:",pk"`
}

type Author struct {
	bun.BaseModel `bun:"table:writers,alias:w"`
	ID            int64  `bun:",pk,autoincrement"`
	Email         string `bun:",unique"`
	ProfileID     int64
	Profile       *Profile `bun:"rel:has-one,join:profile_id=id"`
	Stories       []*Story `bun:"rel:has-many"`
	Notes         []Note   `bun:"rel:has-many,join:id=writer"`
}

// AuthorCount is another view of the table writers.
type AuthorCount struct {
	Author `bun:",extend"`
	Count  int
}

type Story struct {
	ID          int64   `bun:",pk,autoincrement"`
	AuthorID    int64   `bun:",notnull"`
	Author      *Author `bun:"rel:belongs-to,on_delete:cascade"`
	EditorEmail string
	Editor      *Author `bun:"rel:belongs-to,join:editor_email=email,on_update:cascade"`
	SequelID    *int64
	Sequel      *Story `bun:"rel:belongs-to,join:sequel_id=id"`
	Tags        []Tag  `bun:"m2m:story_tags,join:Story=Tag"`
}

type Tag struct {
	Name string `bun:",pk"`
}

type StoryTag struct {
	StoryID int64  `bun:",pk"`
	Story   *Story `bun:"rel:belongs-to"`
	TagName string `bun:",pk"`
	Tag     *Tag   `bun:"rel:belongs-to"`
}

type Note struct {
	ID     int64 `bun:",pk"`
	Writer int32
}

type Edition struct {
	Title string `bun:",pk"`
	Year  int16  `bun:",pk"`
}

type Print struct {
	EditionTitle string
	EditionYear  int16
	Edition      *Edition `bun:"rel:belongs-to"`
}

type ATableWhoseNameIsLongEnoughToMatter struct {
	AndAColumnWhoseNameIsLongEnoughToo string `bun:",unique"`
}
