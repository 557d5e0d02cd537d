package main

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
)

// findDjango returns a Python that can import Django, or "".
func findDjango(ctx context.Context) string {
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if exec.CommandContext(ctx, python, "-c", "import django").Run() == nil {
			return python
		}
	}
	return ""
}

// djangoFields returns the names and definitions of the i-th model's fields, without its key.
func (s shape) djangoFields(i int) [][2]string {
	all := [][2]string{{"parent", fmt.Sprintf("models.ForeignKey('app.Thing%d', null=True, on_delete=models.PROTECT)", i/2)}}
	for _, f := range fields {
		if f.name == "Count" && i == 0 && s.widened {
			f.django = "BigIntegerField()"
		}
		all = append(all, [2]string{strings.ToLower(f.name), "models." + f.django})
	}
	return all
}

func (s shape) djangoModels() string {
	var b strings.Builder
	b.WriteString("from django.db import models\n")
	for i := range s.structs {
		fmt.Fprintf(&b, "\nclass Thing%d(models.Model):\n", i)
		for _, f := range s.djangoFields(i) {
			fmt.Fprintf(&b, "    %s = %s\n", f[0], f[1])
		}
	}
	return b.String()
}

// djangoInitial returns the first migration. Django itself takes minutes to order that many references.
func (s shape) djangoInitial() string {
	var b strings.Builder
	b.WriteString("from django.db import migrations, models\n\nclass Migration(migrations.Migration):\n    initial = True\n    operations = [\n")
	for i := range s.structs {
		fmt.Fprintf(&b, "        migrations.CreateModel('Thing%d', [('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID'))", i)
		for _, f := range s.djangoFields(i) {
			fmt.Fprintf(&b, ", ('%s', %s)", f[0], f[1])
		}
		b.WriteString("]),\n")
	}
	return b.String() + "    ]\n"
}

// django returns a contender that runs makemigrations on the same change, with no database to consult.
func (b *bench) django(ctx context.Context, python string, before, after shape) (func() (cost, error), error) {
	project := filepath.Join(b.dir, "django")
	err := errors.Join(write(project, "app/__init__.py", ""), write(project, "app/models.py", after.djangoModels()),
		write(project, "app/migrations/__init__.py", ""), write(project, "app/migrations/0001_initial.py", before.djangoInitial()),
		write(project, "settings.py", "SECRET_KEY = 'bench'\nINSTALLED_APPS = ['app']\nDEFAULT_AUTO_FIELD = 'django.db.models.BigAutoField'\n"))
	return func() (cost, error) {
		return inCopy(project, func(dir string) (cost, error) {
			c, err := measure(ctx, dir, nil, python, "-m", "django", "makemigrations", "app", "--no-input", "--settings=settings", "--pythonpath=.")
			if made, _ := filepath.Glob(filepath.Join(dir, "app/migrations/0002_alter_thing0_count.py")); err == nil && len(made) != 1 {
				err = errors.New("the one change is not what makemigrations wrote")
			}
			return c, err
		})
	}, err
}
