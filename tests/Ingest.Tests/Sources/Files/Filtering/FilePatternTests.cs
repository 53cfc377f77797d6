using Ingest.Commands.Load;
using Ingest.Sources.Files;
using Ingest.Sources.Files.Filtering;

namespace Ingest.Tests.Sources.Files.Filtering;

public sealed class FilePatternTests : IDisposable
{
    private const string Decomposed = "releve\u0301.log";

    private readonly TempFolder _folder = new();
    private readonly List<string> _notes = [];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("*.bin,*.dat", "a1.bin b.dat x[1].bin sub/c.bin")]
    [InlineData("*.dat, a*", "a,b a1.bin b.dat")]
    [InlineData("?.{bin,dat}", "b.dat sub/c.bin")]
    [InlineData("?.{bin|dat}", "b.dat sub/c.bin")]
    [InlineData("{a{0,1},b}.*", "a1.bin b.dat")]
    [InlineData("a[0-9].bin", "a1.bin")]
    [InlineData("[!ax]*.bin", "sub/c.bin")]
    [InlineData("x[1].bin", "x[1].bin")]
    [InlineData(@"sub\*.bin", "sub/c.bin")]
    [InlineData("./sub/*", "sub/c.bin")]
    [InlineData("./b.dat", "b.dat")]
    [InlineData("ROOT/sub/*.bin", "sub/c.bin")]
    [InlineData("relev\u00e9.*", Decomposed)]
    [InlineData("relev?.log", Decomposed)]
    public void Pattern_means_the_same_to_include_and_to_exclude(string patterns, string expected)
    {
        string[] names = ["a,b", "a1.bin", "b.dat", Decomposed, "x[1].bin", "sub/c.bin"];
        Array.ForEach(names, name => _folder.Write(name, "x"));

        // A variable's value arrives parted at its commas, which the bars stand for.
        var parsed = FilePattern.ParseAll(patterns.Replace("ROOT", _folder.Path).Split('|'))!;

        Assert.Equal(expected.Split(' '), Find(new FileFilter { Includes = parsed }));
        Assert.Equal(names.Except(expected.Split(' ')), Find(new FileFilter { Excludes = parsed }));
        Assert.Empty(_notes);
    }

    [Theory]
    [InlineData("*.log,*.dat", "", "--include '*.dat' matches no file.")]
    [InlineData("*.bin", "", "--include '*.bin' matches no file, not even 'LOG1.BIN', as capitals count.")]
    [InlineData("*.txt", "", "--include '*.txt' does not match 'B.TXT', as capitals count.")]
    [InlineData("*.part", "", "'c.part' is left out for its name, unless you pass --all-names.")]
    [InlineData("sub", "", "write 'sub/*' for its files.")]
    [InlineData("*.log", "a.*", "--include '*.log' takes no file. --exclude leaves out 'a.log'.")]
    [InlineData("*", "logs/sub", "--exclude 'logs/sub' matches no file. A pattern with a slash starts below")]
    [InlineData("*", "*.txt", "--exclude '*.txt' does not match 'B.TXT'")]
    public void Pattern_that_does_not_do_what_it_says_is_named(string include, string exclude, string expected)
    {
        Array.ForEach(["a.log", "a.txt", "B.TXT", "LOG1.BIN", "c.part", "sub/d"], name => _folder.Write(name, "x"));

        Find(
            new FileFilter
            {
                Includes = FilePattern.ParseAll([include])!,
                Excludes = FilePattern.ParseAll(exclude == "" ? [] : [exclude])!,
            }
        );

        Assert.Contains(expected, Assert.Single(_notes, note => note.StartsWith("--")));
    }

    [Fact]
    public void Pattern_beside_named_files_is_said_to_have_no_effect()
    {
        var filter = new FileFilter { Excludes = FilePattern.ParseAll(["*.txt"])! };

        Assert.Single(LoadPaths.Find([_folder.Write("a.txt", "x")], new StoreList(), filter, _notes.Add).Requests);
        Assert.StartsWith("--exclude has no effect", Assert.Single(_notes));
    }

    [Fact]
    public void Braces_have_a_limit() =>
        Assert.Null(FilePattern.ParseAll([string.Concat(Enumerable.Repeat("{a,b}", 40))]));

    [Fact]
    public void What_systems_editors_and_users_leave_beside_logs_is_left_out()
    {
        string[] unwanted =
        [
            "Thumbs.db",
            "THUMBS.DB",
            "Desktop.ini",
            "$RECYCLE.BIN/S-1-5/$R1.bin",
            "day.bin:Zone.Identifier",
            "day.bin.lnk",
            "__MACOSX/day.bin",
            "Icon\r",
            "lost+found/12",
            "#day.bin#",
            "System Volume Information/tracking.log",
            "@eaDir/x",
            "ingest.yaml",
            "METER.KSY",
        ];
        Array.ForEach(unwanted, name => _folder.Write(name, "x"));
        _folder.Write("meter.h", "typedef struct { int volts; } reading;");
        _folder.Write("METER.CPY", "       01 READING PIC 9(4).");
        _folder.Write("day.cpy", [1, 0, 100, 0]);
        _folder.Write("dump.h", "unsigned char day[] = { 0x01 };");

        Assert.Equal(["day.cpy", "dump.h"], Find(new FileFilter()));
        Assert.Equal(unwanted.Length + 4, Find(new FileFilter { TakesAllNames = true }).Count);
    }

    [Fact]
    public void Own_files_are_left_out_by_any_path()
    {
        var own = _folder.Write("worker.log", "x");
        var link = File.CreateSymbolicLink(_folder.PathOf("link"), own).FullName;
        var log = _folder.Write("day.bin", "x");
        var filter = new FileFilter { SkippedFiles = [own], TakesAllNames = true };

        Assert.Equal(["day.bin"], Find(filter));
        Assert.Equal(
            [false, false, true],
            new[] { own, link, log }.Select(path => new StoreList().StoreOf(path).WouldList(_folder.Path, filter, path))
        );
    }

    private List<string> Find(FileFilter filter) =>
        LoadPaths
            .Find([_folder.Path], new StoreList(), filter, _notes.Add)
            .Requests.ConvertAll(file => Path.GetRelativePath(_folder.Path, file.Path));
}
