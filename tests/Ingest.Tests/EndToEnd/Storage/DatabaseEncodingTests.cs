namespace Ingest.Tests.EndToEnd.Storage;

public sealed class DatabaseEncodingTests : IAsyncLifetime
{
    private const string Layout = """
        meta: {id: notes, encoding: UTF-8}
        seq: [{id: lines, type: line, repeat: eos}]
        types:
          line:
            seq:
              - {id: body, type: str, terminator: 10, -as: jsonb, doc: "é € 日 🙂"}
        """;

    private readonly string _name = $"encoded_{Guid.NewGuid():N}";
    private readonly CommandRunner _ingest = new();
    private TestServer _server = null!;

    public async ValueTask InitializeAsync()
    {
        _server = await TestServer.Shared;
        _ingest.Variables["INGEST_DB"] = _server.UrlOf(_name);
    }

    public async ValueTask DisposeAsync()
    {
        await _ingest.DisposeAsync();
        await _server.ExecuteAsync($"drop database if exists {_name} with (force)");
    }

    [Theory]
    [InlineData("LATIN1", "é <U+20AC> <U+65E5> <U+1F642>")]
    [InlineData("WIN1252", "é € <U+65E5> <U+1F642>")]
    [InlineData("EUC_JP", "é <U+20AC> 日 <U+1F642>")]
    [InlineData("SQL_ASCII", "é € 日 🙂")]
    public async Task Names_comments_and_reasons_never_fail_a_load(string encoding, string stored)
    {
        await CreateDatabaseAsync(encoding);
        var path = _ingest.Folder.Write("é € 日 🙂.log", "1\n🙂 is no JSON\n2\n");

        (await LoadAsync(path)).Expect(1);
        Assert.Contains("Loaded 0 records", (await LoadAsync(path, "--dedupe", "name-and-content")).Out);

        Assert.Equal([stored], await QueryAsync("select col_description('notes.lines'::regclass, 3)"));
        Assert.EndsWith($"/{stored}.log", Assert.Single(await QueryAsync("select name from ingest.sources")));
        Assert.Contains(path, (await _ingest.RunAsync("status")).Expect(0).Out);
        Assert.Contains(path, (await _ingest.RunAsync("rejects", path)).Out);
        (await _ingest.RunAsync("forget", "é € 日 🙂.log", "--yes")).Expect(0);
        Assert.Empty(await QueryAsync("table notes.lines"));
    }

    [Theory]
    [InlineData("LATIN1", 1, "é", "é", @"\u00e9")]
    [InlineData("SQL_ASCII", 0, "é", "é", "🙂", "🙂", @"\u00e9")]
    public async Task Value_that_the_encoding_lacks_costs_only_its_record(
        string encoding,
        int exitCode,
        params string[] expected
    )
    {
        await CreateDatabaseAsync(encoding);
        var path = _ingest.Folder.Write(
            "a.log",
            """
            "é"
            "\u00e9"
            "🙂"
            "\ud83d\ude42"
            "\\u00e9"

            """
        );

        (await LoadAsync(path)).Expect(exitCode);

        var values = await _ingest.RunAsync(
            "sql",
            "select body #>> '{}' from notes.lines order by _offset",
            "--format",
            "csv",
            "--no-header"
        );
        Assert.Equal(expected, values.Expect(0).Lines);
    }

    [Fact]
    public async Task Schema_name_that_the_encoding_lacks_is_refused_in_the_servers_words()
    {
        await CreateDatabaseAsync("LATIN1");

        var load = await LoadAsync(_ingest.Folder.Write("a.log", "1\n"), "--schema", "łódź");

        Assert.Contains("has no equivalent in encoding \"LATIN1\"", load.Expect(2).Error);
    }

    private Task CreateDatabaseAsync(string encoding) =>
        _server.ExecuteAsync($"create database {_name} encoding '{encoding}' locale 'C' template template0");

    private Task<CommandResult> LoadAsync(string path, params string[] more) =>
        _ingest.RunAsync(["load", path, "--layout", _ingest.Folder.Write("notes.ksy", Layout), .. more]);

    private async Task<string[]> QueryAsync(string sql) =>
        (await _ingest.RunAsync("sql", sql, "--no-header")).Expect(0).Lines;
}
