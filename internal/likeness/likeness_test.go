package likeness

import "testing"

func TestSplit(t *testing.T) {
	for name, want := range map[string]string{
		"HTTPLog": "http log", "UserIDs": "user ids", "URLsSeen": "urls seen", "Total.Amount": "total amount",
		"line_2": "line 2", "GrößeMax": "größe max", "HTTPAsset": "http asset", "": "",
	} {
		if got := Split(name).String(); got != want {
			t.Errorf("Split(%s) = %q, want %q", name, got, want)
		}
	}
}

func TestShareCountsRelatedWords(t *testing.T) {
	for _, pair := range [][2]string{{"Qty", "Quantity"}, {"Email", "Emails"}, {"Category", "Categories"}, {"Adress", "Address"}, {"Desc", "Description"}} {
		if got := Share(Split(pair[0]), Split(pair[1])); got != akin {
			t.Errorf("%v share %v", pair, got)
		}
	}
	for _, pair := range [][2]string{{"Coupon", "Courier"}, {"F100", "G1000"}, {"Cat", "Cost"}, {"", "A"}} {
		if got := Share(Split(pair[0]), Split(pair[1])); got != 0 {
			t.Errorf("%v share %v", pair, got)
		}
	}
}

func TestNamesThatChangeTheValue(t *testing.T) {
	for pair, want := range map[[2]string]bool{
		{"Password", "PasswordHash"}: true, {"WaitSeconds", "WaitMs"}: true, {"Secret", "SecretRef"}: true, {"BatchID", "RowCount"}: true,
		{"Hash", "Digest"}: false, {"Wait", "WaitMs"}: false, {"WaitMillis", "WaitMs"}: false, {"OrderID", "OrderRef"}: false,
	} {
		if got := Transformed(Split(pair[0]), Split(pair[1])); (got != "") != want {
			t.Errorf("Transformed(%v) = %q", pair, got)
		}
	}
	for pair, want := range map[[2]string]bool{
		{"Enabled", "Disabled"}: true, {"Inactive", "IsActive"}: true, {"IsPrivate", "Public"}: true,
		{"Hidden", "Disabled"}: false, {"Active", "Enabled"}: false,
	} {
		if got := Opposed(Split(pair[0]), Split(pair[1])); got != want {
			t.Errorf("Opposed(%v) = %v", pair, got)
		}
	}
}

func TestEdits(t *testing.T) {
	if a, b := Between(Split("UID"), Split("Slug")), Between(Split("ParentUIDHash"), Split("ParentSlugHash")); a != b {
		t.Errorf("%v is not %v", a, b)
	}
	shop, store := Split("Shop"), Split("Store")
	if !Follows(Split("MainShops"), Split("MainStores"), shop, store) || Follows(Split("ShopCode"), Split("StoreName"), shop, store) {
		t.Error("Follows does not replace exactly the renamed words")
	}
}

func TestTagsCompareWithoutTheirNames(t *testing.T) {
	a := ReadTag(`json:"nick,omitempty" yaml:"nick" gorm:"column:nick;size:40;not null"`, Split("Nick"))
	b := ReadTag(`gorm:"not null;size:40" yaml:"handle" json:"handle,omitempty"`, Split("Handle"))
	if a.Options != b.Options || a.Options == "" || a.Wire != "nick" {
		t.Errorf("%+v and %+v", a, b)
	}
	if got := ReadTag(`bun:",nullzero" validate:"oneof=a b"`, Split("Kind")); got.Allowed != "a b" || got.Options != "bun:nullzero validate:oneof=a b" {
		t.Errorf("%+v", got)
	}
}
