package tag

import (
	"reflect"
	"slices"
	"testing"
)

func TestCommasInsideQuotesAndBracketsStay(t *testing.T) {
	want := Options{
		{Name: "pk"}, {"type", "numeric(10,2)", true}, {"default", `'a,''b'`, true}, {"check", `x = ANY (ARRAY[1,2]) OR "a,b" = E'\','`, true},
		{"default", "$q$),$q$", true}, {"check", "a$b$ > $1", true},
	}
	if got, err := ParseOptions(" " + want.String() + ", ,"); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
	for _, open := range []string{"a='b", "a=(b", "a=b)", "a=$$b"} {
		if _, err := ParseOptions(open); err == nil {
			t.Errorf("%s is taken", open)
		}
	}
}

func FuzzOptions(f *testing.F) {
	for _, seed := range []string{"pk, unique = a", `default='a,b',check=f(x, "y")`, "=,a=", "a=$x$,$x$", `a= e'\''`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		options, err := ParseOptions(text)
		if again, errAgain := ParseOptions(options.String()); err == nil && (errAgain != nil || !slices.Equal(again, options)) {
			t.Errorf("%q prints as %q, which gives %v, %v", text, options, again, errAgain)
		}
	})
}

// FuzzTag also holds the parser to what package reflect, and so every ORM, reads.
func FuzzTag(f *testing.F) {
	for _, seed := range []string{`a:"b" c:"d\"e"`, `a:"b"c:"d"`, `a:b`, `a:"b`, `a:"\d" b:"c"`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		tag, _ := Parse(text)
		if again, err := Parse(tag.String()); err != nil || !slices.Equal(again, tag) {
			t.Errorf("%q prints as %q, which gives %v, %v", text, tag, again, err)
		}
		for _, p := range tag {
			if want := reflect.StructTag(text).Get(p.Key); tag.Get(p.Key) != want {
				t.Errorf("%s in %q is %q, and for reflect %q", p.Key, text, tag.Get(p.Key), want)
			}
		}
	})
}
