using System.Text;
using Ingest.Sinks.Statements;

namespace Ingest.Tests.Sources.Files.Loading;

public class HeaderRowTests
{
    /// <summary>So many that the interpreter drops most of them, and reads them from the file again.</summary>
    private const int EntryCount = 60_000;
    private const int NameBytes = 6;

    private const string Layout = """
        meta: {id: log, endian: le, encoding: ASCII}
        seq:
          - {id: count, type: u4}
          - {id: entries, type: entry, repeat: expr, repeat-expr: count}
          - {id: names, size: count * 6, -column: false}
          - {id: records, type: record, repeat: eos, -records: true}
        types:
          entry:
            seq: [{id: start, type: u4}]
            instances: {name: {pos: start, size: 6, type: str}}
          record: {seq: [{id: level, type: u1}]}
        """;

    private const string IsCopyWaiting = """
        select exists (
          select from pg_locks
          where database = (select oid from pg_database where datname = current_database())
            and relation = 'log.records'::regclass and not granted)
        """;

    [Fact]
    public async Task Header_keeps_its_rows_when_the_file_is_emptied_and_its_batch_is_decoded_again()
    {
        await using var db = await TestDatabase.CreateAsync();
        await using var runner = new CommandRunner(db.Url);
        var layout = runner.Folder.Write("log.ksy", Layout);
        var first = await runner.RunAsync("load", runner.Folder.Write("first.bin", Log(0, [1])), "--layout", layout);
        Assert.Equal(0, first.ExitCode);
        await db.ExecuteAsync("alter table log.records add check (level <> 13)");
        var path = runner.Folder.Write("second.bin", Log(EntryCount, [2, 13, 3]));

        await using var holder = await db.Database.ConnectAsync(CancellationToken.None);
        await holder.ExecuteAsync("begin", [], CancellationToken.None);
        await holder.ExecuteAsync("lock log.records in share mode", [], CancellationToken.None);
        var load = runner.Start("load", path, "--layout", layout);
        await load.WaitUntilAsync(() => db.ScalarAsync<bool>(IsCopyWaiting), "the batch to reach the lock");
        await File.WriteAllBytesAsync(path, []);
        await holder.ExecuteAsync("rollback", [], CancellationToken.None);

        Assert.Equal(1, (await load.WaitForExitAsync()).ExitCode);
        Assert.Equal(["1", "2", "3"], await db.RowsAsync("select level from log.records order by 1"));
        const string Named = "select count(*) from log.header_entries where name = to_char(_index, 'FM000000')";
        Assert.Equal(EntryCount, await db.ScalarAsync<long>(Named));
    }

    private static byte[] Log(int entryCount, byte[] levels)
    {
        var indexes = Enumerable.Range(0, entryCount);
        var namesStart = sizeof(int) * (1 + entryCount);
        return
        [
            .. BitConverter.GetBytes(entryCount),
            .. indexes.SelectMany(index => BitConverter.GetBytes(namesStart + (index * NameBytes))),
            .. indexes.SelectMany(index => Encoding.ASCII.GetBytes($"{index:D6}")),
            .. levels,
        ];
    }
}
