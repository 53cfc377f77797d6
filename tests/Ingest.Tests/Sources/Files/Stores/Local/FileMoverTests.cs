using Ingest.Sources.Files.Stores;
using Ingest.Sources.Files.Stores.Local;
using static Ingest.Tests.Sources.Files.NumberedLog;

namespace Ingest.Tests.Sources.Files.Stores.Local;

public sealed class FileMoverTests
{
    [Fact]
    public void Seal_with_a_hash_is_broken_by_a_write_that_leaves_the_times_alone()
    {
        using var folder = new TempFolder();
        var path = folder.Write("a", Range(0, 10));
        using var earlier = File.OpenRead(folder.Write("earlier", Range(1, 10)));
        var seal = FileSeal.Take(earlier, FileStatus.Of(path)!.Value, WriterPresence.Unknown)!;

        Assert.False(FileMover.Delete(path, seal));
        Assert.Null(FileMover.Move(path, folder.PathOf("done/a"), seal));
        Assert.Equal(Range(0, 10), File.ReadAllBytes(path));
    }

    [Fact]
    public void File_that_is_not_the_sealed_one_after_its_rename_is_put_back()
    {
        using var folder = new TempFolder();
        var path = folder.Write("in/a", Range(0, 10));
        var other = FileStatus.Of(folder.Write("other", Range(0, 10)))!.Value;
        var seal = new FileSeal(other with { Stamp = FileStatus.Of(path)!.Value.Stamp }, Hash: null);

        Assert.False(FileMover.Delete(path, seal));

        Assert.Equal([path], Directory.GetFiles(folder.PathOf("in")));
    }

    [Fact]
    public void File_whose_rename_gives_it_other_times_is_known_by_its_hash()
    {
        using var folder = new TempFolder();
        var path = folder.Write("in/a", Range(0, 10));
        using var twin = File.OpenRead(folder.Write("twin", Range(0, 10)));
        var status = FileStatus.Of(twin)!.Value with { Stamp = FileStatus.Of(path)!.Value.Stamp };

        Assert.True(FileMover.Delete(path, FileSeal.Take(twin, status, WriterPresence.None, needsHash: true)!));

        Assert.Empty(Directory.GetFiles(folder.PathOf("in")));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(100)]
    public void Namesake_gets_the_next_number(int takenCount)
    {
        using var folder = new TempFolder();
        for (var number = 0; number < takenCount; number++)
        {
            folder.Write(number == 0 ? "done/a" : $"done/a.{number}", Of([number]));
        }

        var path = folder.Write("a", Of([1000]));

        var target = Move(path, folder.PathOf("done/a"));

        Assert.Equal(folder.PathOf($"done/a.{takenCount}"), target);
    }

    [Fact]
    public void File_is_never_taken_for_a_copy_of_itself()
    {
        using var folder = new TempFolder();
        var path = folder.Write("in/a", Range(0, 300));
        Directory.CreateSymbolicLink(folder.PathOf("alias"), folder.PathOf("in"));
        File.CreateSymbolicLink(folder.PathOf("a"), path);

        Assert.Throws<IOException>(() => Move(path, folder.PathOf("alias/a")));
        Assert.Equal(Range(0, 300), File.ReadAllBytes(Move(path, folder.PathOf("a"))));
    }

    [Fact]
    public void File_moves_to_another_file_system()
    {
        using var folder = new TempFolder();
        var elsewhere = $"/dev/shm/{Path.GetFileName(folder.Path)}";
        try
        {
            var target = Move(folder.Write("a", Range(0, 300)), $"{elsewhere}/a");

            Assert.Equal([target], Directory.GetFiles(elsewhere));
            Assert.Equal(Range(0, 300), File.ReadAllBytes(target));
            Assert.Empty(Directory.GetFiles(folder.Path));
        }
        finally
        {
            Directory.Delete(elsewhere, recursive: true);
        }
    }

    private static string Move(string path, string target) =>
        FileMover.Move(path, target, new FileSeal(FileStatus.Of(path)!.Value, Hash: null))!;
}
