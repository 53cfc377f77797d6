namespace Ingest.Tests.EndToEnd.Storage;

/// <summary>
/// A database, and a tiny format to repair. Its header is a factor, and each frame is a sync byte, a kind, a length and
/// a body.
/// </summary>
internal sealed class MeterLog(TestDatabase database) : IAsyncDisposable
{
    private int _layoutCount;

    public TestDatabase Db { get; } = database;

    public CommandRunner Ingest { get; } = new(database.Url);

    /// <summary>Whether levels are scaled by the header's factor.</summary>
    public bool UsesHeader { get; set; } = true;

    public static async Task<MeterLog> CreateAsync() => new(await TestDatabase.CreateAsync());

    public static byte[] Level(int value) => [0xaa, 1, 1, (byte)value];

    public static byte[] Samples(params byte[] values) => [0xaa, 2, (byte)values.Length, .. values];

    /// <param name="maxLevel">Levels above it are rejected.</param>
    /// <param name="knowsSamples">Without it, kind 2 is an unlisted tag.</param>
    public string Layout(int maxLevel = 255, bool knowsSamples = false, int maxFactor = 255) =>
        Ingest.Folder.Write(
            $"meter{++_layoutCount}.ksy",
            $$$"""
            meta: {id: meter}
            seq:
              - {id: factor, type: u1, valid: {max: {{{maxFactor}}}}}
              - {id: frames, type: frame, repeat: eos}
            types:
              frame:
                seq:
                  - {id: sync, contents: [0xaa]}
                  - {id: kind, type: u1}
                  - {id: len_body, type: u1}
                  - {id: body, size: len_body, type: {switch-on: kind, cases: {1: level{{{(
                knowsSamples ? ", 2: samples" : ""
            )}}} } } }
              level:
                seq:
                  - {id: value, type: u1, valid: {max: {{{maxLevel}}}}}
                instances:
                  scaled: {value: value * {{{(UsesHeader ? "_root.factor" : "1")}}} }
              samples:
                seq:
                  - {id: items, type: sample, repeat: eos}
              sample:
                seq:
                  - {id: value, type: u1, valid: {max: 200}}
            """
        );

    public string Write(string name, byte factor, params IEnumerable<byte[]> frames) =>
        Ingest.Folder.Write(name, [factor, .. frames.SelectMany(frame => frame)]);

    public Task<CommandResult> LoadAsync(string path, string layout, params string[] more) =>
        Ingest.RunAsync(["load", path, "--layout", layout, .. more]);

    public Task<CommandResult> ReplayAsync(string layout, params string[] more) =>
        Ingest.RunAsync(["replay", "--layout", layout, .. more]);

    /// <summary>
    /// The ledger's records, loaded bytes and rejected bytes, and the bytes that the rejects add up to.
    /// </summary>
    public async Task<string> CountsAsync() =>
        (
            await Db.RowsAsync(
                "select sum(records_loaded), sum(bytes_loaded), sum(bytes_rejected), "
                    + "(select coalesce(sum(byte_count), 0) from ingest.rejects) from ingest.sources"
            )
        )[0];

    public async ValueTask DisposeAsync()
    {
        await Ingest.DisposeAsync();
        await Db.DisposeAsync();
    }
}
