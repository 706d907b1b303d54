//go:build linux

package main

import (
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"epish/internal/testkit/testenv"
)

const slurmConfiguration = `ClusterName=test
SlurmctldHost=HOST(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmctldPort=CONTROLLER_PORT
SlurmdPort=NODE_PORT
SlurmUser=ACCOUNT
SlurmdUser=ACCOUNT
AuthInfo=socket=FOLDER/munge.socket
StateSaveLocation=FOLDER/state
SlurmdSpoolDir=FOLDER/spool
SlurmctldPidFile=FOLDER/slurmctld.pid
SlurmdPidFile=FOLDER/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
MaxArraySize=20
NodeName=node NodeHostname=HOST NodeAddr=127.0.0.1 CPUs=3
PartitionName=main Nodes=node Default=YES
`

// startSlurm starts a cluster of one node on loopback, for the commands of f.
func startSlurm(f *folder) {
	munged, controller, node := testenv.Program(f, "munged"), testenv.Program(f, "slurmctld"), testenv.Program(f, "slurmd")
	testenv.Program(f, "sbatch")
	account, err := user.Current()
	f.check(err)
	home, err := os.MkdirTemp("", "slurm") // a socket's path must be short
	f.check(err)
	f.Cleanup(func() { f.check(os.RemoveAll(home)) })
	f.check(os.Chmod(home, 0o755))
	at := func(name string) string { return filepath.Join(home, name) }
	ports := freePorts(f, 2)
	configuration := strings.NewReplacer("HOST", loopbackHost(f), "CONTROLLER_PORT", ports[0], "NODE_PORT", ports[1],
		"ACCOUNT", account.Username, "FOLDER", home).Replace(slurmConfiguration)
	f.check(os.WriteFile(at("slurm.conf"), []byte(configuration), 0o644))
	f.check(os.WriteFile(at("munge.key"), []byte(rand.Text()+rand.Text()), 0o600))
	f.env = append(f.env, "SLURM_CONF="+at("slurm.conf"))

	startDaemon(f, home, munged, "--foreground", "--force", "--socket", at("munge.socket"), "--key-file", at("munge.key"),
		"--pid-file", at("munge.pid"), "--seed-file", at("munge.seed"), "--origin", "127.0.0.1")
	f.await("munge", func() bool {
		_, err := os.Stat(at("munge.socket"))
		return err == nil
	})
	startDaemon(f, home, controller, "-D")
	startDaemon(f, home, node, "-D", "-N", "node")
	f.await("the node", func() bool {
		p := f.start("sinfo", "--noheader", "--format=%t")
		return p.exitCode() == 0 && p.stdout.String() == "idle\n"
	})
}

// loopbackHost returns this machine's name, at whose address Slurm listens.
func loopbackHost(f *folder) string {
	host, err := os.Hostname()
	f.check(err)
	addresses, err := net.DefaultResolver.LookupIP(f.Context(), "ip4", host)
	if err != nil || slices.ContainsFunc(addresses, func(ip net.IP) bool { return !ip.Equal(net.IPv4(127, 0, 0, 1)) }) {
		testenv.Missing(f, "an entry in /etc/hosts that puts "+host+" at 127.0.0.1 alone")
	}
	host, _, _ = strings.Cut(host, ".")
	return host
}

func freePorts(f *folder, count int) (ports []string) {
	for range count {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		f.check(err)
		defer listener.Close()
		ports = append(ports, fmt.Sprint(listener.Addr().(*net.TCPAddr).Port))
	}
	return ports
}

func startDaemon(f *folder, home, program string, args ...string) {
	output, err := os.Create(filepath.Join(home, filepath.Base(program)+".out"))
	f.check(err)
	defer output.Close()
	daemon := exec.Command(program, args...)
	daemon.Dir, daemon.Env, daemon.Stdout, daemon.Stderr = home, f.env, output, output
	daemon.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	f.check(daemon.Start())
	f.Cleanup(func() {
		defer time.AfterFunc(10*time.Second, func() { _ = daemon.Process.Kill() }).Stop()
		_ = daemon.Process.Signal(syscall.SIGTERM) // it may have ended already
		_ = daemon.Wait()
		if text, _ := os.ReadFile(output.Name()); f.Failed() {
			f.Logf("%s wrote:\n%s", program, text)
		}
	})
}

// submit submits a script, waits for its jobs and returns what the merge wrote.
func (f *folder) submit(args ...string) string {
	f.Helper()
	return f.outputOf(f.epish(append([]string{"submit"}, args...)...))
}

// outputOf waits for the jobs, and reads the file that submit pointed to.
func (f *folder) outputOf(printed string) string {
	f.Helper()
	_, output, _ := strings.Cut(strings.TrimSuffix(printed, ".\n"), "output will be in ")
	if !filepath.IsAbs(output) {
		output = f.at(output)
	}
	f.await("the jobs", func() bool { return f.finish(f.start("squeue", "--noheader")) == "" })
	text, err := os.ReadFile(output)
	f.check(err)
	return string(text)
}

func TestSlurm(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	f := folderAt(t, filepath.Join(t.TempDir(), `Zoë's "data" $HOME 100%j`))
	startSlurm(f)

	const script, database = "my 'first' sweep.lua", `all of "it" %a.db`
	const label = "label=it's \"odd\" $(touch oops) `touch oops` \\ *;\r\n#SBATCH --hold"
	f.check(os.Rename(filepath.Join(f.path, "sweep.lua"), filepath.Join(f.path, script)))
	merged := f.submit(script, "--shards", "3", "--db", database, "--set", label, "--", "--comment", "passed through", "-t", "5")

	seed := f.query(database, "select seed from jobs")
	printed := f.epish("run", script, "--db", "whole.db", "--set", label, "--default-seed", seed)
	f.wantContent(database, f.content("whole.db"))
	if !strings.HasSuffix(merged, printed) {
		t.Errorf("the merge wrote\n%s\nwant it to end in\n%s", merged, printed)
	}
	if _, err := os.Stat(filepath.Join(f.path, "oops")); err == nil {
		t.Error("the shell ran part of an argument")
	}
	jobs := f.finish(f.start("squeue", "--noheader", "--states=all", "--array", "--format=%T %k %l"))
	if want := strings.Repeat("COMPLETED passed through 5:00\n", 4); jobs != want {
		t.Errorf("the jobs are\n%swant\n%s", jobs, want)
	}

	fits, err := os.ReadFile("testdata/chains.lua")
	f.check(err)
	f.write("chains.lua", string(fits))
	f.submit("chains.lua", "--shards", "2", "--db", "fits.db", "--seed", "7")
	f.epish(runChains("wholefits.db")...)
	f.wantRows("fits.db", fitContent, f.query("wholefits.db", fitContent))

	f.write("fragile.lua", `
		if os.getenv("SLURM_ARRAY_TASK_ID") == "2" and not os.getenv("MENDED") then error("a bad node") end
		epi.run { model = epi.models.si { beta = 1 }, space = epi.graph.ring { n = 9 }, init = { I = 1 }, replicates = 10 }`)
	if merged := f.submit("fragile.lua", "--shards", "2"); !strings.Contains(merged, "missing: shard 2 of 2") {
		t.Errorf("with a failed shard the merge wrote\n%s", merged)
	}
	f.env = append(f.env, "MENDED=1")
	f.submit("fragile.lua", "--shards", "2", "--resume")
	if got := f.query("epish.db", "select run, status, completed from runs"); got != "1,done,10" {
		t.Errorf("after submitting again the log has %s", got)
	}

	f.wantFailure(strings.Fields("submit fragile.lua --shards 2 -- --partition=absent"), "nothing was submitted")
	f.wantFailure(strings.Fields("submit fragile.lua --shards 2 -- --test-only"), "nothing was submitted")
	f.wantFailure(strings.Fields("submit fragile.lua --shards 20"), "nothing was submitted", "MaxArraySize")

	plain := newFolder(t) // Slurm would read this one's name as part of a pattern of --output
	plain.env = f.env
	heldJobsRunTheCodeAsItWas(plain)
	waitingReportsAFailedTask(f)
}

func heldJobsRunTheCodeAsItWas(f *folder) {
	const script = `epi.run { model = epi.models.sir { beta = %s, gamma = require "rate" }, space = epi.graph.ring { n = 9 }, init = { I = 1 }, replicates = 4 }`
	f.write("held.lua", fmt.Sprintf(script, "0.1"))
	f.write("rate.lua", "return 2")
	printed := f.epish(strings.Fields("submit held.lua --shards 2 --throttle 1 --db held.db -- -QH --output %x-%06j-%u.txt")...)
	jobs := strings.Fields(f.finish(f.start("squeue", "--noheader", "--format=%F")))
	if shown := f.finish(f.start("scontrol", "show", "job")); !strings.Contains(shown, "ArrayTaskThrottle=1") {
		f.Errorf("the array has no throttle:\n%s", shown)
	}
	f.write("held.lua", fmt.Sprintf(script, "0.9"))
	f.write("rate.lua", "return 3")
	f.finish(f.start("scontrol", "release", strings.Join(jobs, ",")))
	if merged := f.outputOf(printed); !strings.Contains(merged, "4 of 4 replicates") {
		f.Errorf("the merge wrote\n%s", merged)
	}
	f.wantRows("held.db", "select value from params order by name", "0.1\n2")
}

func waitingReportsAFailedTask(f *folder) {
	f.env = slices.DeleteFunc(f.env, func(setting string) bool { return setting == "MENDED=1" })
	p := f.wantFailure(strings.Fields("submit fragile.lua --shards 2 --db waited.db -- --wait"), "the jobs ran, but the merge failed")
	if merged := f.outputOf(p.stdout.String()); !strings.Contains(merged, "missing: shard 2 of 2") {
		f.Errorf("the merge wrote\n%s", merged)
	}
}
