using System.Text;
using System.Text.Json;

namespace Ingest.Tests.Commands.Query;

public sealed class SqlCommandTests
{
    private const string Awkward =
        """select * from (values (1, 'a,"b"'), (22, E'x\ty\n\x1b[2J'), (3, ''), (null, null)) v (n, "the text")""";

    [Fact]
    public async Task Piped_output_has_one_line_for_each_row() =>
        Assert.Equal(
            "n\tthe text\n1\ta,\"b\"\n22\tx\\ty\\n\\x1b[2J\n3\t\n\t\n",
            (await RunAsync(Awkward)).Expect(0).Out
        );

    [Fact]
    public async Task Csv_is_exact_and_tells_null_from_empty() =>
        Assert.Equal(
            "1,\"a,\"\"b\"\"\"\n22,\"x\ty\n\e[2J\"\n3,\"\"\n,\n",
            (await RunAsync(Awkward, "--format", "csv", "--no-header")).Expect(0).Out
        );

    [Fact]
    public async Task Table_is_aligned_and_counts_its_rows() =>
        Assert.Equal(
            [" n  name", "──  ────", " 1  a", "22  b", "(2 rows)"],
            (await RunAsync("select * from (values (1, 'a'), (22, 'b')) v (n, name)", "--format", "table"))
                .Expect(0)
                .Lines
        );

    [Fact]
    public async Task Json_keeps_numbers_whole_and_names_apart()
    {
        var result = await RunAsync(
            """
            select 18446744073709551615 as n, 'NaN'::real as n, true as ok, '{"a": [1]}'::jsonb as j, 'é"' as t,
                   null as none
            """,
            "--format",
            "json"
        );

        Assert.True(
            JsonElement.DeepEquals(
                JsonElement.Parse(
                    """
                    [{"n": 18446744073709551615, "n_2": "NaN", "ok": true, "j": {"a": [1]}, "t": "é\"", "none": null}]
                    """
                ),
                JsonElement.Parse(result.Expect(0).Out)
            )
        );
    }

    [Fact]
    public async Task Every_type_prints_as_the_servers_text()
    {
        var result = await RunAsync(
            """
            create type pg_temp.mood as enum ('calm');
            select '\x00ff'::bytea, array[1, null], row(1, 'a b'), 1e40, 'infinity'::timestamptz, '4713-01-01 BC'::date,
                   '1 mon'::interval, int4range(1, 3), 'calm'::pg_temp.mood
            """,
            "--no-header"
        );

        Assert.Equal(
            [
                @"\x00ff",
                "{1,NULL}",
                "(1,\"a b\")",
                "1" + new string('0', 40),
                "infinity",
                "4713-01-01 BC",
                "1 mon",
                "[1,3)",
                "calm",
            ],
            result.Expect(0).Lines.Single().Split('\t')
        );
    }

    [Theory]
    [InlineData("select 1,\n  2 form x", "syntax error at or near \"x\" (SQLSTATE 42601)\n    2 form x\n           ^")]
    [InlineData("select * from readings", "'ingest status' lists them")]
    [InlineData("select 1 / n from generate_series(1, 0, -1) n", "division by zero")]
    [InlineData("copy (select 1) to stdout", "--format csv")]
    [InlineData(@"\dt", "belong to psql")]
    [InlineData("select ‘oslo’", "straight quotes")]
    [InlineData("select\u00a01", "no-break space")]
    [InlineData(" ", "empty")]
    public async Task Wrong_SQL_exits_2_and_says_why(string sql, string expected) =>
        Assert.Contains(expected, (await RunAsync(sql)).Expect(2).Error);

    [Fact]
    public async Task Script_saved_on_Windows_is_read_from_standard_input()
    {
        await using var ingest = new CommandRunner((await TestServer.Shared).Url)
        {
            Input = [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes("select 'é' as e;\r\n")],
        };

        Assert.Equal(["e", "é"], (await ingest.RunAsync("sql", "-")).Expect(0).Lines);
    }

    [Theory]
    [InlineData("sql", "select 1")]
    [InlineData("status")]
    [InlineData("rejects")]
    [InlineData("forget", "--schema", "logs")]
    public async Task Unreachable_database_exits_3_with_its_address(params string[] arguments)
    {
        var port = TestServer.FreePort();
        await using var ingest = new CommandRunner($"postgres://me:hunter2@127.0.0.1:{port}/logs");

        var error = (await ingest.RunAsync(arguments)).Expect(3).Error;

        Assert.Contains($"127.0.0.1:{port}/logs", error);
        Assert.DoesNotContain("hunter2", error);
    }

    private static async Task<CommandResult> RunAsync(params string[] arguments)
    {
        await using var ingest = new CommandRunner((await TestServer.Shared).Url);
        return await ingest.RunAsync(["sql", .. arguments]);
    }
}
