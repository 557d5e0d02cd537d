package user

import (
	"cmp"
	"embed"
	"errors"
	"io"
	"io/fs"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/textfile"
)

// Extension ends the name of each file of templates.
const Extension = ".lockstep"

//go:embed shipped/*.lockstep
var shipped embed.FS

// Library is the templates that a project can apply.
type Library struct {
	templates map[string]*Template
	folder    string
}

// Folder is where a project keeps its templates. It need not exist.
type Folder struct {
	FS    fs.FS
	Shown string // its name in errors
	Path  string // its name in plans: relative to the module, with slashes
}

// Load reads the shipped templates and those in and below a folder, which take
// the place of shipped ones of their name. The error is a model.Problems; the
// library then has the files that could be read.
func Load(folder Folder) (*Library, error) {
	var problems model.Problems
	own, _ := fs.Sub(shipped, "shipped")
	l := &Library{templates: map[string]*Template{}, folder: folder.Shown}
	for _, t := range (Folder{own, "shipped", "shipped"}).read(&problems) {
		t.Shipped, l.templates[t.Name] = true, t
	}
	for _, t := range folder.read(&problems) {
		if other := l.templates[t.Name]; other != nil && !other.Shipped {
			problems.Add(t.Pos, "there is a template %s already, at %s; rename one of the two", t.Name, other.Pos)
		}
		l.templates[t.Name] = t
	}
	depths := map[*Template]int{}
	for _, t := range l.Templates() {
		l.checkApplications(t, nil, depths, &problems)
	}
	return l, problems.Err()
}

func (f Folder) read(problems *model.Problems) []*Template {
	var all []*Template
	fs.WalkDir(f.FS, ".", func(name string, entry fs.DirEntry, err error) error {
		shown := filepath.Join(f.Shown, filepath.FromSlash(name))
		switch {
		case err != nil && !errors.Is(err, fs.ErrNotExist):
			problems.Add(model.Position{File: shown}, "%v", err)
		case err != nil || entry.IsDir() || strings.HasPrefix(entry.Name(), "."):
		case strings.HasSuffix(strings.ToLower(name), Extension+".txt"):
			problems.Add(model.Position{File: shown}, "this file is not read; take .txt off its name")
		case strings.EqualFold(path.Ext(name), Extension):
			templates, err := f.readFile(name, shown)
			problems.Include(err)
			all = append(all, templates...)
		}
		return nil
	})
	return all
}

func (f Folder) readFile(name, shown string) ([]*Template, error) {
	file, err := f.FS.Open(name)
	if err != nil {
		return nil, model.Problem{Pos: model.Position{File: shown}, Message: err.Error()}
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxFileSize+1))
	if len(data) > maxFileSize {
		err = errors.New("the file is larger than 1 MiB; split it")
	}
	if err != nil {
		return nil, model.Problem{Pos: model.Position{File: shown}, Message: err.Error()}
	}
	text, err := textfile.Decode(shown, data)
	if err != nil {
		return nil, err
	}
	templates, err := parse(shown, text)
	if err != nil {
		return nil, err
	}
	for _, t := range templates {
		t.path = path.Join(f.Path, name)
	}
	return templates, nil
}

// Templates returns the project's own templates and then the shipped ones, each by name.
func (l *Library) Templates() []*Template {
	return slices.SortedFunc(maps.Values(l.templates), func(a, b *Template) int {
		if a.Shipped != b.Shipped {
			if a.Shipped {
				return 1
			}
			return -1
		}
		return cmp.Compare(a.Name, b.Name)
	})
}

// Find returns the template of that name, or an error that suggests another.
func (l *Library) Find(name string) (*Template, error) {
	if t := l.templates[name]; t != nil {
		return t, nil
	}
	remedy := "write it in a " + Extension + " file in " + l.folder + "; `lockstep templates` lists those there are"
	if nearest, ok := model.Nearest(name, slices.Sorted(maps.Keys(l.templates))); ok {
		remedy = "did you mean " + nearest + "?"
	}
	return nil, errors.New("there is no template " + name + "; " + remedy)
}

// checkApplications follows the templates that t applies, which trail has led to, and returns how deep they go.
func (l *Library) checkApplications(t *Template, trail []string, depths map[*Template]int, problems *model.Problems) int {
	if depths[t] > 0 {
		return depths[t]
	}
	trail, depths[t] = append(trail, t.Name), 1
	t.body.each(func(line line) {
		a, ok := line.(*applyLine)
		if !ok {
			return
		}
		applied, err := l.Find(a.template)
		if err == nil {
			err = applied.takes(len(a.arguments))
		}
		if i := slices.Index(trail, a.template); i >= 0 {
			problems.Add(a.pos, "%s applies itself (%s -> %[1]s); a template cannot be recursive, so loop with for", a.template, strings.Join(trail[i:], " -> "))
		} else if err != nil {
			problems.Add(a.pos, "%v", err)
		} else if depths[t] = max(depths[t], 1+l.checkApplications(applied, trail, depths, problems)); depths[t] == maxNesting+1 {
			problems.Add(a.pos, "templates apply each other more than %d deep from here; merge some of them", maxNesting)
		}
	})
	return depths[t]
}

// each visits the lines of a block, nested ones included.
func (b block) each(visit func(line)) {
	for _, l := range b {
		switch visit(l); l := l.(type) {
		case *forLine:
			l.body.each(visit)
		case *ifLine:
			l.then.each(visit)
			l.otherwise.each(visit)
		}
	}
}
