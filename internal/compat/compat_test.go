package compat_test

import (
	"testing"

	"github.com/lockstep-go/lockstep/internal/scripttest"
)

func TestMain(m *testing.M) { scripttest.Main(m) }

func TestScripts(t *testing.T) { scripttest.Run(t, "testdata") }
