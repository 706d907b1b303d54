package runlog

import "syscall"

// networkFileSystems holds the magic numbers that statfs gives for file systems
// whose files other machines may have open.
var networkFileSystems = map[uint32]string{
	0x00006969: "NFS",
	0x0bd00bd0: "Lustre",
	0x47504653: "GPFS",
	0x19830326: "BeeGFS",
	0x00c36400: "Ceph",
	0xaad7aaea: "PanFS",
	0x18031977: "WekaFS",
	0x5346414f: "AFS",
	0x6b414653: "kAFS",
	0x01161970: "GFS2",
	0x7461636f: "OCFS2",
	0x0000517b: "SMB",
	0xfe534d42: "SMB2",
	0xff534d42: "CIFS",
	0x65735546: "FUSE, as GlusterFS and SSHFS use",
}

func isOnNetwork(folder string) bool {
	var stat syscall.Statfs_t
	return syscall.Statfs(folder, &stat) == nil && networkFileSystems[uint32(stat.Type)] != ""
}
