# Usage: watch_writes.pl <folder> <report> list|cut <program> <argument>...
# Runs a program and exits as it does. If it has written worktree files below <folder>, it names the first of them in
# the file <report>, and with `cut` leaves only the first half of that file, as a write that was cut short does.
use strict;
use Cwd;
use File::Find;

my ($folder, $report, $mode, @command) = @ARGV;

# Another git may be writing in another checkout at the same time, so only this one is watched.
my $top = getcwd();
$top =~ s{/[^/]*$}{} until $top eq "" || -e "$top/.git";
$folder = $top if index("$top/", "$folder/") == 0;

sub read_files {
  my %texts;
  my $visit = sub {
    return $File::Find::prune = 1 if m{/\.git$} || ($folder eq $top && $_ ne $top && -e "$_/.git");
    return if -l $_ || !-f $_;
    open(my $file, "<", $_) or return;
    local $/;
    $texts{$_} = <$file>;
  };
  find({ wanted => $visit, no_chdir => 1 }, $folder);
  return %texts;
}

my %before = read_files();
my $status = system(@command);
my %after = read_files();
my ($written) = grep { length $after{$_} > 1 && $after{$_} ne $before{$_} } sort keys %after;
if ($written) {
  truncate($written, length($after{$written}) / 2) or die "$written: $!" if $mode eq "cut";
  open(my $out, ">", $report) or die "$report: $!";
  print $out $written;
}
exit($status & 127 ? 128 + ($status & 127) : $status >> 8);
