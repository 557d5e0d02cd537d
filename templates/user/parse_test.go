package user_test

import (
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/lockstep-go/lockstep/internal/stagetest"
	"github.com/lockstep-go/lockstep/templates/user"
)

const sample = `# A comment.
template Sweep(s struct, also []new field = [], how sql = "now()")
    "Sweeps größe." # another
    "A second
     paragraph."
    let plain = [f for f in s.fields if not f.target and (f.optional or f.kind in ["text", "json"])]
    requires plain else "{s} has nothing"
    for f in plain
        if f.name == "X"
            archive {f}
        else
            requires each {s} "{f} IS NULL"
                else "rows with {f}"
            convert {f}
                -> {s}.Y using {how if true else 1}
                back "{f.name}" lossy
        end
    end
    apply BoolToTime(s.fields["A"], also.only, join(plain, " + "))
end
`

// own returns the templates that are not shipped, printed.
func own(l *user.Library) (text string) {
	for _, t := range l.Templates() {
		if !t.Shipped {
			text += t.String()
		}
	}
	return text
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	library, err := load(sample)
	if err != nil {
		t.Fatal(err)
	}
	crlf := strings.ReplaceAll(sample, "\n", "\r\n")
	little, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(crlf)
	big, _ := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(sample)
	keywords := regexp.MustCompile(`\b(template|struct|new|fields?|sql|let|for|in|if|not|and|or|else|end|requires|each|archive|convert|using|back|lossy|apply|join|true|kind)\b`)
	for name, text := range map[string]string{
		"BOM": "\ufeff" + sample, "CRLF": crlf, "UTF-16LE": little, "UTF-16BE": big, "no last line end": strings.TrimSpace(sample),
		"tabs":            strings.NewReplacer("    ", "\t", " in ", "\tin\t", "template ", "template\t", "archive ", "archive\t").Replace(sample),
		"trailing spaces": strings.ReplaceAll(sample, "\n", " \t\n"),
		"upper case":      keywords.ReplaceAllStringFunc(sample, strings.ToUpper),
	} {
		if got, err := load(text); err != nil || !strings.EqualFold(own(got), own(library)) {
			t.Errorf("%s: %v\n%s", name, err, own(got))
		}
	}
	_, err = load(strings.ReplaceAll(sample, "öß", "\xf6\xdf"))
	wantError(t, err, "t/a.lockstep:3:15: the file is not UTF-8")
}

func TestKeywordsInAnyCaseExpandAlike(t *testing.T) {
	m := stagetest.Model(t, zoo)
	got, err := expand(t, wrap("f FIELD", `REQUIRES EACH {f.STRUCT} "{f} > 0" ELSE "{f}"`+"\nFill {f} Using {f}"), m, m, "APPLY T(Cat.Lives)")
	if want := `requires each Cat "\"lives\" > 0" else "Cat.Lives (t/a.lockstep:3:1)"` + "\n" + `fill Cat.Lives using "\"lives\""`; got != want {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestEveryMistakeIsReported(t *testing.T) {
	_, err := load(wrap("a feild", strings.Join([]string{
		"renam {a} -> B",
		"rename {a} B",
		"for x of a",
		"  let = 1",
		"end",
		"requires a",
		"if a.kind = “x”",
		"end",
		`fill {a} using "{a"`,
		`fill {a} using "'x"`,
		`fill {a} using "{a.fields[\"X\"]}"`,
	}, "\n")) + "drop A\ndrop B\ntemplate U()\nif true\n")
	wantError(t, err, `:1:14: unknown type "feild"; did you mean field?`, `:3:1: unknown verb "renam"; did you mean rename?`, `:4:1: expected "->"`,
		`:5:7: expected "in"`, ":6:7: expected a name", `:8:11: else "a message" is missing`, ":9:11: write == to compare", ":11:16: a { in this text is not closed",
		":12:16: this cannot be used as SQL", ":13:16: a hole in quoted text cannot hold quoted text", ":15:1: expected a template", ":17:1: the template has no description",
		":18:1: this if is not closed")
	if n := strings.Count(err.Error(), "\n") + 1; n != 14 {
		t.Errorf("%d errors, of which some only follow from others:\n%v", n, err)
	}
}

func TestMistakesThatNeedNoModel(t *testing.T) {
	for text, want := range map[string]string{
		wrap("flag field", "drop {flg}"):                                     ":3:7: flg is no parameter and has no let; did you mean flag?",
		wrap("s struct", "for f in s.fields\nend\ndrop {f}"):                 ":5:7: f is no parameter",
		wrap("s struct", "drop {s.feilds}"):                                  "unknown attribute feilds; did you mean fields?",
		wrap("s struct", "let s = 1"):                                        "s has a meaning here already",
		wrap("a text = \"\", b text", ""):                                    "b has no default and follows",
		wrap("a new text", ""):                                               "leave out new",
		wrap("key text", `fill A.B using "j ->> '{key}'"`):                   "{key} stands within quotes of SQL",
		wrap("", "apply BoolToTim()"):                                        ":3:1: there is no template BoolToTim; did you mean BoolToTime?",
		wrap("", "apply BoolToTime(1)"):                                      "the argument stamp is missing",
		wrap("", "if false\napply T()\nend"):                                 ":4:1: T applies itself (T -> T)",
		wrap("", "apply U()") + "template U()\n\"u\"\napply T()\nend":        ":7:1: T applies itself (T -> U -> T)",
		wrap("", "") + wrap("", ""):                                          ":5:1: there is a template T already",
		wrap("", "drop A\nelse\ndrop B"):                                     ":4:1: this else belongs to no if",
		wrap("", "let a = "+strings.Repeat("(", 100_000)):                    "nested more than 64 deep",
		wrap("", "let a = "+strings.Repeat("not ", 100_000)+"true"):          "nested more than 64 deep",
		wrap("s struct", "let a = s"+strings.Repeat(".new", 100_000)):        "nested more than 64 deep",
		wrap("", strings.Repeat("if true\n", 100_000)):                       "nested more than 64 deep",
		wrap("", strings.Repeat("else\n", 100_000)):                          "belongs to no if",
		wrap("", strings.Repeat("# a comment that makes it long\n", 40_000)): "larger than 1 MiB",
	} {
		_, err := load(text)
		wantError(t, err, want)
	}
}

// FuzzParse checks that no text causes a panic, and that what is read prints as something that reads the same.
func FuzzParse(f *testing.F) {
	f.Add(sample)
	shipped, err := load("")
	if err != nil {
		f.Fatal(err)
	}
	for _, t := range shipped.Templates() {
		f.Add(t.String())
	}
	f.Fuzz(func(t *testing.T, text string) {
		library, err := load(text)
		if err != nil {
			return
		}
		printed := own(library)
		if again, err := load(printed); err != nil || own(again) != printed {
			t.Errorf("%q printed as\n%s\nwhich reads as\n%s\n%v", text, printed, own(again), err)
		}
	})
}

// FuzzExpand checks that no body causes a panic on a model, and that it expands the same after printing.
func FuzzExpand(f *testing.F) {
	const parameters, apply = "s struct, f field, c new constant, n name", "apply T(Cat, Animal.Keeper, Diet.Meat, X)"
	f.Add("for g, h in s.fields, s.new.fields\nconvert {g} -> {h} using \"{g} || {c}\"\nend")
	f.Add("if f.target.referrers[n] or c.label in n.snake\ndrop {s.parents.only.children.distinct}\nelse\nafter {s} run {s.rows}\nend")
	f.Add("apply ColumnsToRows([f, f.opposite], f.new, f.new)\napply JSONKeysToFields(f, s.new.key)")
	m := stagetest.Model(f, zoo)
	positions := regexp.MustCompile(`lockstep:\d+:\d+`)
	f.Fuzz(func(t *testing.T, body string) {
		first, err := expand(t, wrap(parameters, body), m, m, apply)
		if err != nil {
			return
		}
		library, _ := load(wrap(parameters, body))
		if second, err := expand(t, own(library), m, m, apply); positions.ReplaceAllString(first, "") != positions.ReplaceAllString(second, "") {
			t.Errorf("%q expands to\n%s\nand once printed to\n%s\n%v", body, first, second, err)
		}
	})
}
