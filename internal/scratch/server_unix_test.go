//go:build unix

package scratch

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
)

const childVariable = "SCRATCH_TEST_CHILD"

func TestMain(m *testing.M) {
	if os.Getenv(childVariable) == "" {
		os.Exit(m.Run())
	}
	server, err := Start(context.Background())
	if err != nil {
		fmt.Println(err)
		os.Exit(1)
	}
	fmt.Println(server.URL())
	io.Copy(io.Discard, os.Stdin)
}

func TestKilledParentLeavesNoServer(t *testing.T) {
	child := exec.Command(os.Args[0])
	child.Env = append(os.Environ(), childVariable+"=1", URLVariable+"=")
	input, _ := child.StdinPipe()
	defer input.Close()
	output, _ := child.StdoutPipe()
	if err := child.Start(); err != nil {
		t.Fatal(err)
	}
	url, _ := bufio.NewReader(output).ReadString('\n')
	conn, err := pgx.Connect(t.Context(), strings.TrimSpace(url))
	if err != nil {
		t.Fatal(url, err)
	}
	var data, settings string
	err = conn.QueryRow(t.Context(), `SELECT current_setting('data_directory'),
		current_setting('listen_addresses') || ' ' || current_setting('fsync')`).Scan(&data, &settings)
	if err != nil || settings != "127.0.0.1 off" {
		t.Fatalf("settings %q, %v", settings, err)
	}
	child.Process.Kill()
	child.Wait()
	for start := time.Now(); ; time.Sleep(20 * time.Millisecond) {
		if _, err := os.Stat(data); os.IsNotExist(err) && conn.Ping(t.Context()) != nil {
			return
		}
		if time.Since(start) > time.Minute {
			t.Fatal("the server outlived its parent")
		}
	}
}
