package diff

import "testing"

func TestDerivesWhatLeavesStorageAlone(t *testing.T) {
	run(t, []example{
		{name: "column", old: "Post{Text string <db:body>}", new: "Post{Content string <db:body>}", want: "rename Post.Text -> Post.Content"},
		{name: "table", old: "Post{Text string}", new: "Entry table=post{Text string; Day int}", want: "rename Post -> Entry\nadd Entry.Day"},
		{name: "label", old: "enum State: Done=done\nJob{State State}", new: "enum State: Over=done\nJob{State State}", want: "rename State.Done -> State.Over"},
		{name: "other package", old: "package a\nPost{Text string}", new: "package b\nPost{Text string}"},
		{name: "package prefix", old: "package a\nPost{Text string}", new: "package a\nPost{Text string}\npackage b\nPost table=b_post{Text string}",
			want: "rename Post -> a.Post\nadd b.Post"},
		{name: "same column, unrelated type", old: "Post{Seen bool <db:s>}", new: "Post{At *time.Time <db:s>}", want: `? convert Post.Seen -> Post.At using "<expression>"`},
	})
}

func TestDerivesTypesWithTheSameMembers(t *testing.T) {
	run(t, []example{
		{name: "struct", old: "Cart{Total int}\nLine{Owner Cart}", new: "Bag{Total int}\nLine{Owner Bag}", want: "rename Cart -> Bag"},
		{name: "structs that refer to each other", old: "A{Next *B; X int}\nB{Back *A}", new: "D{Next *C; X int}\nC{Back *D}", want: "rename A -> D\nrename B -> C"},
		{name: "told apart by their targets", old: "A{X int}\nB{Y int}\nP{To A}\nQ{To B}", new: "C{X int}\nD{Y int}\nR{To D}\nS{To C}",
			want: "rename A -> C\nrename B -> D\nrename P -> S\nrename Q -> R"},
		{name: "enum", old: "enum State: A=a B=b\nJob{Is State}", new: "enum Phase: A=a B=b\nTask{Is Phase}", want: "rename State -> Phase\nrename Job -> Task"},
		{name: "nothing but a key", old: "Coupon{}", new: "Courier{}", want: "add Courier\n? drop Coupon", offers: []string{"rename Coupon -> Courier"}},
		{name: "two alike", old: "Hat{Size int; Hue string}", new: "Cap{Size int; Hue string}\nTop{Size int; Hue string}", want: "add Top\n? rename Hat -> Cap"},
		{name: "with a given field", old: "Cart{Total int}", new: "Bag{Total int}", given: `fill Bag.Total using "1"`, want: "fill Bag.Total using \"1\"\nrename Cart -> Bag"},
		{name: "overruled", old: "Cart{Total int}", new: "Bag{Total int}", given: "discard Cart", want: "discard Cart\nadd Bag"},
	})
}

func TestDerivesJourneysThatAreEvident(t *testing.T) {
	const money = "type Money struct{ Amount int }\n"
	run(t, []example{
		{name: "move", old: "User{Zone string; Team Team}\nTeam{}", new: "User{Team Team}\nTeam{Zone string}", want: "move User.Zone -> Team.Zone via User.Team"},
		{name: "a namesake that stays", old: "User{Zone string; Team Team}\nTeam{}", new: "User{Zone string; Team Team}\nTeam{Zone string}", want: "add Team.Zone"},
		{name: "move of another type", old: "User{Zone int32; Team Team}\nTeam{}", new: "User{Team Team}\nTeam{Zone int64}", want: "! move User.Zone -> Team.Zone via User.Team"},
		{name: "move or rename", old: "User{Name string; Team Team}\nTeam{}", new: "User{FullName string; Team Team}\nTeam{Name string}",
			want: "add Team.Name\n! rename User.Name -> User.FullName", offers: []string{"move User.Name -> Team.Name via User.Team"}},
		{name: "two targets", old: "A{X int; B B; C C}\nB{}\nC{}", new: "A{B B; C C}\nB{X int}\nC{X int}", want: "add C.X\n? move A.X -> B.X via A.B"},
		{name: "extract from two", old: "Firm{City string}\nUser{City string}", new: "Firm{Site Site}\nUser{Site Site; Other *Site}\nSite{City string}",
			want: "extract Firm.City, User.City -> Site\nadd User.Other"},
		{name: "extract, key on the other side", old: "User{Bio string}", new: "User{}\nPage{User User <unique>; Bio string}", want: "extract User.Bio -> Page"},
		{name: "two value objects become a struct", old: money + "Bill{Fee Money; Tax Money}", new: "Money{Amount int}\nBill{Fee Money; Tax Money}",
			want: "extract Bill.Fee.Amount -> Money.Amount via Bill.Fee\nextract Bill.Tax.Amount -> Money.Amount via Bill.Tax"},
		{name: "extract into what may be renamed", old: "Buyer{Name string; Age int}\nSale{Buyer Buyer; Phone string}", new: "Client{Name string; Age int; Phone string}\nSale{Client Client}",
			want: "! rename Buyer -> Client + move Sale.Phone -> Client.Phone via Sale.Buyer + rename Sale.Buyer -> Sale.Client"},
		{name: "inline", old: "Post{Stats Stats}\nStats{Views int; Likes int}", new: "Post{Views int; StatsLikes int}", want: "inline Stats -> Post via Post.Stats"},
		{name: "inline into two", old: "A{Site Site}\nB{Site Site}\nSite{City string}", new: "A{City string}\nB{City string}", want: "inline Site -> A via A.Site\ninline Site -> B via B.Site"},
		{name: "inline twice", old: "Money{Amount int}\nBill{Fee Money; Tax Money}", new: money + "Bill{Fee Money; Tax Money}",
			want: "inline Money -> Bill via Bill.Fee\ninline Money -> Bill via Bill.Tax"},
		{name: "JSON moves whole", old: money + "A{Fee Money <json>; B B}\nB{}", new: money + "A{B B}\nB{Fee Money <json>}", want: "move A.Fee -> B.Fee via A.B"},
		{name: "inline leaves a field", old: "Post{Stats Stats}\nStats{Views int; Junk bool}", new: "Post{Views int}", want: "inline Stats -> Post via Post.Stats\n? drop Stats.Junk"},
		{name: "into a value object", old: "Bill{Amount int}", new: money + "Bill{Total Money}", want: "rename Bill.Amount -> Bill.Total.Amount"},
		{name: "out of a value object", old: money + "Bill{Total Money}", new: "Bill{Amount int}", want: "rename Bill.Total.Amount -> Bill.Amount"},
		{name: "into JSON", old: "Bill{Amount int}", new: money + "Bill{Total Money <json>}", want: "rename Bill.Amount -> Bill.Total.Amount"},
		{name: "into one of two", old: "Bill{Amount int}", new: money + "Bill{Fee Money; Tax Money}", want: `? convert Bill.Amount -> Bill.Fee.Amount, Bill.Tax.Amount using "<expression>", "<expression>"`,
			offers: []string{"rename Bill.Amount -> Bill.Fee.Amount", "rename Bill.Amount -> Bill.Tax.Amount"}},
		{name: "turned round", old: "Driver{Car *Car}\nCar{}", new: "Driver{}\nCar{Driver *Driver}", want: "move Driver.Car -> Car.Driver"},
		{name: "turned round or another meaning", old: "Team{Lead *User}\nUser{}", new: "Team{}\nUser{Club *Team}", want: "? move Team.Lead -> User.Club"},
	})
}
