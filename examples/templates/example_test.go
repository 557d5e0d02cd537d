package example_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/lockstep-go/lockstep/internal/scripttest"
)

func TestMain(m *testing.M) { scripttest.Main(m) }

// TestExample runs the script in a copy of the example's folders, so that they stay as they are.
func TestExample(t *testing.T) {
	params := scripttest.Params(t, "testdata")
	setup := params.Setup
	params.Setup = func(env *testscript.Env) error {
		if err := setup(env); err != nil {
			return err
		}
		for _, dir := range []string{"model", "after", "migrations/templates"} {
			if err := os.CopyFS(filepath.Join(env.WorkDir, dir), os.DirFS(dir)); err != nil {
				return err
			}
		}
		return nil
	}
	testscript.Run(t, params)
}
