package templates_test

import (
	"testing"

	"github.com/lockstep-go/lockstep/internal/scripttest"
)

func TestMain(m *testing.M) { scripttest.Main(m) }

// TestScripts takes rows up and down through each refactoring. A script is named after its verb.
func TestScripts(t *testing.T) { scripttest.Run(t, "testdata") }
