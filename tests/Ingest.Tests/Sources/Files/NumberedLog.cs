using System.IO.MemoryMappedFiles;

namespace Ingest.Tests.Sources.Files;

/// <summary>
/// A log whose records are just their numbers, so that the table tells which were stored and how often.
/// </summary>
internal static class NumberedLog
{
    public const string Layout = """
        meta: {id: numbered, endian: le}
        seq: [{id: records, type: record, repeat: eos}]
        types:
          record: {seq: [{id: n, type: u4}, {id: end, contents: "end\n"}]}
        """;

    public const int RecordBytes = 8;

    public static byte[] Of(IEnumerable<int> numbers) =>
        [.. numbers.SelectMany(number => BitConverter.GetBytes(number).Concat("end\n"u8.ToArray()))];

    public static byte[] Range(int first, int count) => Of(Enumerable.Range(first, count));

    public static async Task<FileScenario> CreateScenarioAsync(TestServer? server = null)
    {
        var scenario = await FileScenario.CreateAsync(server: server);
        scenario.UseLayout(Layout);
        return scenario;
    }

    public static async Task VerifyAsync(FileScenario scenario, IEnumerable<int> numbers, string schema = "logs") =>
        Assert.Equal(
            numbers.Order(),
            (await scenario.Database.RowsAsync($"select n from {schema}.records order by n")).Select(int.Parse)
        );
}

/// <summary>
/// Fills a preallocated file through a mapping, which leaves the file's times alone while its page is dirty.
/// </summary>
internal sealed class MappedWriter : IDisposable
{
    private readonly MemoryMappedFile _file;
    private readonly MemoryMappedViewAccessor _view;
    private long _position;

    public MappedWriter(string path, int capacity = 4096)
    {
        var stream = new FileStream(
            path,
            FileMode.Create,
            FileAccess.ReadWrite,
            FileShare.ReadWrite | FileShare.Delete
        );
        _file = MemoryMappedFile.CreateFromFile(
            stream,
            null,
            capacity,
            MemoryMappedFileAccess.ReadWrite,
            HandleInheritability.None,
            leaveOpen: false
        );
        _view = _file.CreateViewAccessor();
    }

    public void Append(byte[] bytes)
    {
        _view.WriteArray(_position, bytes, 0, bytes.Length);
        _position += bytes.Length;
    }

    public void Dispose()
    {
        _view.Dispose();
        _file.Dispose();
    }
}
