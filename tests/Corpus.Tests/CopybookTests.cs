using System.Text.Json.Nodes;
using Ingest.TestSupport.Kaitai;

namespace Ingest.Corpus.Tests;

/// <summary>
/// EBCDIC files of the Cobrix project, loaded by way of their own copybooks, against what Cobrix printed for them.
/// </summary>
public sealed class CopybookTests
{
    private const string Accounts = "record_metadata_account_account_detail";

    // The query for each answer, under the words that the answers use for it. Others are sums of a field that they
    // name.
    private static readonly Dictionary<string, string> Queries = new()
    {
        ["count of ACCOUNT_DETAIL rows"] = $"count(*) FROM {Accounts}",
        ["sum of ACCOUNT_TYPE_N over those"] = $"sum(account_type_n) FROM {Accounts}",
        ["SHORT_NAME in order"] = "array_agg(company_short_name ORDER BY _offset) FROM record",
        ["sum of record length without the RDW"] =
            "sum(next - _offset - 4) FROM (SELECT _offset, lead(_offset, 1, "
            + "1528::bigint - 120) OVER (ORDER BY _offset) next FROM company_details) sized",
        ["count of distinct COMPANY_ID"] = "count(DISTINCT company_id) FROM company_details",
        ["sum of COMPANY_ID read as a number"] = "sum(company_id::bigint) FROM company_details",
        ["count by COMPANY_NAME over C"] = CountOverCompanies("static_details_company_name"),
        ["count by TAXPAYER_TYPE over C"] = CountOverCompanies("static_details_taxpayer_taxpayer_type"),
        ["sum of TAXPAYER_NUM over C where TAXPAYER_TYPE = N"] =
            "sum(static_details_taxpayer_taxpayer_num) FROM company_details WHERE segment_id = 'C' AND "
            + "static_details_taxpayer_taxpayer_type = 'N'",
        ["sum of trimmed length of CONTACT_PERSON over P"] =
            "sum(length(contacts_contact_person)) FROM company_details WHERE segment_id = 'P'",
    };

    [Theory]
    [InlineData("test1_occurs", "record")]
    [InlineData("test6_types", "record", "--floats", "ieee")]
    [InlineData(
        "test13b_rdw_be_header_footer",
        "company_details",
        "--rdw",
        "be",
        "--rdw-excludes-itself",
        "--header-size",
        "100",
        "--footer-size",
        "120"
    )]
    public async Task File_gives_its_answers(string name, string table, params string[] options)
    {
        await using var database = await LoadAsync(name, options);
        var answers = JsonNode.Parse(await File.ReadAllTextAsync(PathOf($"{name}.dat.expected.json")))!;

        Assert.Equal((long)answers["records"]!, await database.ScalarAsync<long>($"SELECT count(*) FROM {table}"));
        await Assert.AllAsync(answers["checks"]!.AsArray(), async check =>
        {
            var what = (string)check!["what"]!;
            var value = check["value"]!;
            var query = Queries.GetValueOrDefault(what)
                ?? $"sum({what["sum of ".Length..].Replace('.', '_')}) FROM {table}";

            // Long numbers are given as strings, and only PostgreSQL compares them exactly.
            var expected = value is JsonValue ? value.ToString() : value.ToJsonString();
            Assert.True(
                await database.ScalarAsync<bool>($"SELECT to_jsonb((SELECT {query})) = $1::jsonb", expected),
                $"{what} is not {expected}"
            );
        });
    }

    [Fact]
    public async Task Every_field_of_every_numeric_type_has_its_value()
    {
        await using var database = await LoadAsync("test6_types", ["--floats", "ieee"]);
        var printed = await File.ReadAllLinesAsync(PathOf("test6_types.cobrix-output.txt"));

        var compared = await database.RowsAsync(
            """
            SELECT key, value, to_jsonb(record) -> lower(key), value = to_jsonb(record) -> lower(key)
            FROM unnest($1::text[]) line, jsonb_each(line::jsonb), record WHERE record.id = (line::jsonb -> 'ID')::int
            """,
            [printed]
        );

        Assert.Equal(printed.Sum(line => JsonNode.Parse(line)!.AsObject().Count), compared.Count);
        Assert.DoesNotContain(compared, row => !row.EndsWith("|t"));
    }

    private static string PathOf(string file) => TestData.PathOf($"corpus/cobol-ebcdic/{file}");

    private static string CountOverCompanies(string column) =>
        $"jsonb_object_agg(label, count) FROM (SELECT {column} label, "
        + "count(*) FROM company_details WHERE segment_id = 'C' GROUP BY 1) counted";

    private static async Task<TestDatabase> LoadAsync(string name, string[] options)
    {
        var database = await TestDatabase.CreateAsync();
        await using var ingest = new CommandRunner(database.Url);
        var layout = ingest.Folder.Write(
            "layout.ksy",
            (await ingest.RunAsync(["import", "cobol", PathOf($"{name}.cob"), .. options])).Expect(0).Out
        );
        KaitaiCompiler.Check(layout);
        var loaded = (
            await ingest.RunAsync("load", PathOf($"{name}.dat"), "--layout", layout, "--schema", "public")
        ).Expect(0);
        Assert.DoesNotContain("interpreter", loaded.Error);
        return database;
    }
}
