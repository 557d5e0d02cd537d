package diff

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestAsksAboutFields(t *testing.T) {
	const two = "type Two struct{ X, Y int }\n"
	run(t, []example{
		{name: "in place", old: "A{Name string; N int}", new: "A{Title string; N int}", want: "! rename A.Name -> A.Title", offers: []string{"drop A.Name", "discard A.Name", "archive A.Name"}},
		{name: "beside an addition", old: "A{Name string}", new: "A{Age int; Title string}", want: "add A.Age\n! rename A.Name -> A.Title"},
		{name: "wider", old: "A{Qty int32}", new: "A{Quantity int64}", want: "! rename A.Qty -> A.Quantity"},
		{name: "to many", old: "A{Tag *T}\nT{}", new: "A{Tags []T}\nT{}", want: "! rename A.Tag -> A.Tags"},
		{name: "names outweigh order", old: "A{InKb int; OutKb int}", new: "A{NetOutKb int; NetInKb int}", want: "! rename A.InKb -> A.NetInKb + rename A.OutKb -> A.NetOutKb", offers: []string{"rename A.InKb -> A.NetInKb"}},
		{name: "in bulk", old: "A{UID string}\nB{ParentUID string}", new: "A{Slug string}\nB{ParentSlug string}", want: "! rename A.UID -> A.Slug + rename B.ParentUID -> B.ParentSlug"},
		{name: "a tie", old: "A{InPort int; OutPort int; N bool}", new: "A{N bool; WebPort int; MailPort int}",
			want: "? rename A.InPort -> A.WebPort\n? rename A.OutPort -> A.MailPort", offers: []string{"rename A.InPort -> A.MailPort"}},
		{name: "the type alone", old: "A{P string; Q string; N int}", new: "A{N int; X string}", want: "add A.X\n? drop A.P\n? drop A.Q", offers: []string{"rename A.P -> A.X"}},
		{name: "one of two", old: "A{P string; Q string}", new: "A{X string}", want: "? drop A.P\n? rename A.Q -> A.X", offers: []string{"rename A.P -> A.X"}},
		{name: "another target", old: "A{Cup *C}\nC{}\nD{}", new: "A{Cups *D}\nC{}\nD{}", want: "add A.Cups\n? drop A.Cup"},
		{name: "a key becomes a reference", old: "A{OwnerID int}\nUser{}", new: "A{Owner User}\nUser{}", want: "rename A.OwnerID -> A.Owner"},
		{name: "a key of something else", old: "A{OrgID int}\nUser{}", new: "A{Boss *User}\nUser{}", want: "add A.Boss\n? drop A.OrgID", offers: []string{"rename A.OrgID -> A.Boss"}},
		{name: "value object renamed", old: two + "A{Fee Two <json>}", new: two + "A{Tax Two <json>}", want: "! rename A.Fee -> A.Tax"},
		{name: "value object removed", old: two + "A{Fee Two}", new: "A{}", want: "? drop A.Fee", offers: []string{"archive A.Fee", "drop A.Fee.X"}},
		{name: "computed", old: "A{Password string}", new: "A{PasswordHash string}", want: `? convert A.Password -> A.PasswordHash using "<expression>"`, offers: []string{"rename A.Password -> A.PasswordHash"}},
		{name: "another unit", old: "A{Price float64}", new: "A{PriceCents int}", want: `? convert A.Price -> A.PriceCents using "<expression>"`},
		{name: "the opposite", old: "A{Enabled bool}", new: "A{Disabled bool}", want: `? convert A.Enabled -> A.Disabled using "NOT \"enabled\"" back "NOT \"disabled\""`},
		{name: "split", old: "A{Name string}", new: "A{Given string; Family string}", want: `? convert A.Name -> A.Given, A.Family using "<expression>", "<expression>"`},
		{name: "join", old: "A{FirstName string; LastName string}", new: "A{Name string}", want: `? convert A.FirstName, A.LastName -> A.Name using "<expression>"`},
		{name: "no cast", old: "A{Done bool}", new: "A{Done *time.Time}", want: `? convert A.Done -> A.Done using "<expression>"`, offers: []string{"discard A.Done"}},
		{name: "key renamed", old: "A{Code string <pk>; N int}", new: "A{N int; Sku string <pk>}", want: "! rename A.Code -> A.Sku"},
		{name: "key retyped", old: "A{ID int}", new: "A{ID string <type=uuid>}", want: `? convert A.ID -> A.ID using "<expression>"`},
		{name: "pulled up and renamed", old: "Pet abstract{}\nCat{Pet; Name string}\nDog{Pet; Name string}", new: "Pet abstract{PetName string}\nCat{Pet}\nDog{Pet}",
			want: "! rename Cat.Name -> Pet.PetName + rename Dog.Name -> Pet.PetName"},
		{name: "reused for another type", old: "A{State string}", new: "A{State int; StateName string}", want: "? rename A.State -> A.StateName", offers: []string{"rename A.State -> A.State"}},
		{name: "reused beside its column", old: "A{Name string}", new: "A{Login string <db:name>; Name string <db:full>}", want: "? rename A.Name -> A.Login"},
		{name: "just a sibling", old: "A{Name string}", new: "A{NickName string; Name *string}", want: "add A.NickName\nalter A.Name"},
	})
}

func TestAsksAboutMappings(t *testing.T) {
	const on = ` on "src.<column> = dst.<column>"`
	run(t, []example{
		{name: "two associations", old: "P{}\nA{From P; To P; Code *string}", new: "P{Code *string}\nA{From P; To P}", want: "? move A.Code -> P.Code via A.From", offers: []string{"move A.Code -> P.Code via A.To"}},
		{name: "none", old: "A{Mail string; Tel string}\nB{Mail string <unique>}", new: "A{Mail string}\nB{Mail string <unique>; Tel string}", want: "? move A.Tel -> B.Tel" + on,
			offers: []string{`move A.Tel -> B.Tel on "src.mail = dst.mail"`}},
		{name: "a path", old: "A{B B; Zone string}\nB{C C}\nC{}", new: "A{B B}\nB{C C}\nC{Zone string}", want: "! move A.Zone -> C.Zone via A.B.C"},
		{name: "move with a rename", old: "A{B B; Tel string}\nB{}", new: "A{B B}\nB{TelNumber string}", want: "! move A.Tel -> B.TelNumber via A.B"},
		{name: "extract with a rename", old: "A{City string; ZIP string}", new: "A{Site Site}\nSite{City string; Code string}", want: "! extract A.City, A.ZIP -> Site.City, Site.Code",
			offers: []string{"extract A.City -> Site"}},
		{name: "extract beside a removal", old: "A{City string; ZIP string}", new: "A{Site Site}\nSite{City string; Code string}", given: "discard A.ZIP",
			want: "discard A.ZIP\nextract A.City -> Site\nadd Site.Code"},
		{name: "extract by one of two", old: "A{City string}", new: "A{Home *Site; Work *Site}\nSite{City string}", want: "add A.Work\n? extract A.City -> Site via A.Home", offers: []string{"extract A.City -> Site via A.Work"}},
		{name: "extract twice", old: "A{HomeCity string; WorkCity string}", new: "A{Home Site; Work Site}\nSite{City string}",
			want: "! extract A.HomeCity -> Site.City via A.Home\n! extract A.WorkCity -> Site.City via A.Work"},
		{name: "a value becomes an object", old: "A{Land *string}", new: "A{Land *Land}\nLand{Code string <unique>}", want: "! extract A.Land -> Land.Code"},
		{name: "a value becomes a reference", old: "A{Land string}\nLand{Code string <unique>}", new: "A{Land Land}\nLand{Code string <unique>}", want: "? link A.Land" + on,
			offers: []string{`link A.Land on "src.land = dst.code"`}},
		{name: "retargeted", old: "A{Boss B}\nB{C C}\nC{}", new: "A{Boss C}\nB{C C}\nC{}", want: "? link A.Boss" + on, offers: []string{"link A.Boss via A.Boss.C"}},
		{name: "required reference", old: "A{}\nB{}", new: "A{B B}\nB{}", want: "? link A.B" + on},
		{name: "required time", old: "A{}", new: "A{At time.Time}", want: "? fill A.At using \"<expression>\"", offers: []string{`fill A.At using "now()"`}},
	})
}

func TestAsksAboutStructsAndEnums(t *testing.T) {
	const job = "\nJob{State State}"
	run(t, []example{
		{name: "with what follows", old: "Shop{ShopCode string; City string; Tel string}\nSale{Shop Shop}", new: "Store{StoreCode string; City string; Phone string}\nSale{Store Store}",
			want: "! rename Shop -> Store + rename Sale.Shop -> Sale.Store + rename Shop.ShopCode -> Store.StoreCode\n! rename Shop.Tel -> Store.Phone"},
		{name: "name reused beside its table", old: "User{Name string}", new: "Legacy table=user{Name string}\nUser table=people{Name string}", want: "? rename User -> Legacy",
			offers: []string{"rename User -> User"}},
		{name: "name reused for other fields", old: "Cart{Token string; Total int}", new: "Bag{Token string; Total int}\nCart{Wheels int32}", want: "? rename Cart -> Bag"},
		{name: "values in an enum that is in doubt", old: "enum State: A=a B=b Done=done" + job, new: "enum Phase: A=a B=b Over=over\nenum Mode: C=a D=b End=end\nJob{}",
			want: "add Phase\n? rename State -> Mode\n? drop Job.State\n? rename State.Done -> Mode.End"},
		{name: "removed", old: "A{X int}\nB{Y string}", new: "B{Y string}", want: "? drop A", offers: []string{"discard A", "archive A"}},
		{name: "removed with its parts", old: "A{Parts []B <owned>}\nB{X int}\nC{}", new: "C{}", want: "? drop A"},
		{name: "merge", old: "A{Name string}\nB{Name string}\nD{X A; Y B}", new: "C{Name string}\nD{X C; Y C}", want: "! merge A, B -> C", offers: []string{"rename A -> C"}},
		{name: "merge of unlike structs", old: "A{Name string; N int}\nB{Title string; N int}\nD{X A; Y B}", new: "C{Name string; N int}\nD{X C; Y C}",
			want: "? merge A, B -> C\n? rename B.Title -> C.Name"},
		{name: "a list becomes a struct", old: "A{Tags []string}", new: "A{Tags []Tag}\nTag{Name string}", want: "? extract A.Tags -> Tag.Name"},
		{name: "a child folds into its parent", old: "P{}\nA{P; X int}", new: "P{X *int}", want: "! merge P, A -> P"},
		{name: "merge by likeness alone", old: "A{Name string; N int}\nB{Name string; N int}", new: "C{Name string; N int}", want: "? merge A, B -> C"},
		{name: "merge into one that stays", old: "A{Name string; N int}\nB{Name string; N int}\nD{X A; Y B}", new: "B{Name string; N int}\nD{X B; Y B}", want: "! merge B, A -> B"},
		{name: "inline by one of two", old: "A{Home Site; Work *Site}\nSite{City string}", new: "A{City string}", want: "? inline Site -> A via A.Home\n? drop A.Work"},
		{name: "common parent", old: "A{Name string}\nB{Name string}", new: "P abstract{Name string}\nA{P}\nB{P}", want: "add P\n! attach A -> P\n! attach B -> P"},
		{name: "parent in place of a reference", old: "P{}\nA{P P <unique>; N int}", new: "P{}\nA{P; N int}", want: "! attach A -> P via A.P"},
		{name: "value removed", old: "enum State: A=a B=b" + job, new: "enum State: A=a" + job, want: "? drop State.B", offers: []string{"convert State.B -> State.A"}},
		{name: "value renamed", old: "enum State: A=a Done=done" + job, new: "enum State: A=a Over=over" + job, want: "! rename State.Done -> State.Over"},
		{name: "enum renamed and changed", old: "enum State: A=a B=b" + job, new: "enum Phase: A=a\nJob{State Phase}", want: "! rename State -> Phase\n? drop State.B"},
	})
}

func TestAsksAlongNamingConventions(t *testing.T) {
	run(t, []example{
		{name: "move", old: "User{TeamID int; Zone string}\nTeam{}", new: "User{TeamID int}\nTeam{Zone string}", want: `! move User.Zone -> Team.Zone on "src.team_id = dst.id"`},
		{name: "extract", old: "Team{Zone string}", new: "Team{}\nSite{TeamID int; Zone string}", want: "! extract Team.ID, Team.Zone -> Site.TeamID, Site.Zone"},
		{name: "inline", old: "Team{}\nSite{TeamID int; Zone string}", new: "Team{Zone string}", want: `! inline Site -> Team on "src.team_id = dst.id"`},
		{name: "a key follows its struct", old: "Team{Zone string; Size int}\nUser{TeamID int}", new: "Club{Zone string; Size int; Fee int}\nUser{ClubID int}",
			want: "! rename Team -> Club + rename User.TeamID -> User.ClubID"},
		{name: "nothing links it", old: "Team{Zone string}", new: "Team{}\nSite{Zone string}", want: "add Site\n? extract Team.Zone -> Site"},
	})
}

func TestCarriesAreWhatIsKeptAsItIs(t *testing.T) {
	r := infer(t, Input{Old: load(t, "A{UID int; Mail string}\nB{UID int}"), New: load(t, "A{Serial int; Mails []string}\nB{Serial int}")})
	var got []string
	for _, asked := range r.Questions {
		got = append(got, fmt.Sprint(asked.Choices[0].Carries))
	}
	if want := []string{"[{A.UID A.Serial} {B.UID B.Serial}]", "[]"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAStrongMatchHidesFarFetchedOnes(t *testing.T) {
	r := infer(t, Input{Old: load(t, "A{Name string; N int}"), New: load(t, "A{FullName string; Size *float64; N int}")})
	for _, c := range r.Questions[0].Choices {
		if strings.Contains(spell(c), "A.Size") {
			t.Errorf("%s is offered", spell(c))
		}
	}
}
