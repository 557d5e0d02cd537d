package history

import (
	"slices"
	"testing"
)

func TestRewrites(t *testing.T) {
	for _, c := range []struct {
		name, hunk string
		want       []Rewrite
	}{
		{"selector of a parameter", "@@ func F(u *m.User) {\n-\treturn u.Old + 1\n+\treturn u.New + 1", []Rewrite{{"Old", "New", Member, "User"}}},
		{"signature on the line", "@@ func G(u Team) {\n-func F(u User) int { return u.Old }\n+func F(u User) int { return u.New }", []Rewrite{{"Old", "New", Member, "User"}}},
		{"key", "@@\n-\t\tOld: old,\n+\t\tNew: fresh,", []Rewrite{{"Old", "New", Member, ""}}},
		{"literal", "@@\n-x := User{Old: 1}\n+x := User{New: 1}", []Rewrite{{"Old", "New", Member, "User"}}},
		{"longer path", "@@\n-f(a.Old, 1)\n+f(a.Site.New, 1)", []Rewrite{{"Old", "New", Member, ""}}},
		{"declaration", "@@\n-\tOld string // the name\n+\tNew string", []Rewrite{{"Old", "New", Declaration, ""}}},
		{"type", "@@\n-var x []*Old\n+var x []*New", []Rewrite{{"Old", "New", Plain, ""}}},
		{"among added lines", "@@\n-show(a.Old, 1)\n+check(a)\n+show(a.New, 1)\n+log(a.Other)", []Rewrite{{"Old", "New", Member, ""}}},
		{"like lines pair in order", "@@\n-f(a.Was)\n-f(a.Old)\n+f(a.Is)\n+f(a.New)", []Rewrite{{"Old", "New", Member, ""}}},
		{"one line against two alike", "@@\n-f(a.Old)\n+f(a.X)\n+f(a.Y)", nil},
		{"two lines against one", "@@\n-Old: now,\n-Other: now,\n+New: now,", nil},
		{"a line that was only aligned", "@@\n-Old:   now,\n-Other: now,\n+Other: now,", nil},
		{"comment and text", "@@\n-f(\"a.Old\") // a.Old\n+f(\"a.New\") // a.New", nil},
		{"unrelated line", "@@\n-return a.Old\n+for range b.New(1, 2) {", nil},
	} {
		patch := parsePatch("diff --git a.go a.go\n--- a.go\n+++ a.go\n@@ -1 +1 " + c.hunk + "\n")
		if got := patch.Rewrites(map[string]bool{"Old": true}); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}

func TestFilesAndTheirStructs(t *testing.T) {
	patch := parsePatch("diff --git a b\nrename from a\n--- shop.go\n+++ my store.go\t\n@@ -1 +1 @@\n-type Shop struct {\n+type Store[K any] struct {\n--- not a header\n")
	gone, come := patch[0].Structs()
	if patch[0].Old != "shop.go" || patch[0].New != "my store.go" || !slices.Equal(gone, []string{"Shop"}) || !slices.Equal(come, []string{"Store"}) {
		t.Errorf("%+v: %v, %v", patch, gone, come)
	}
}
