using System.Text.Json.Nodes;

namespace Ingest.Corpus.Tests;

/// <summary>
/// Public files, loaded with the built-in layouts, against what independent decoders printed for them.
/// </summary>
public sealed class BuiltInLayoutTests
{
    private const string Adds =
        "(SELECT side, shares, stock, price FROM itch50.add_order UNION ALL SELECT side, shares, stock, "
        + "price FROM itch50.add_order_with_mpid) adds";
    private const string Ipv4 = "pcap.packets WHERE ether_type = 2048";

    // The query for each answer, under the words that the answers use for it. "records" is every table of records
    // together.
    private static readonly Dictionary<string, string> Queries = new()
    {
        ["itch50 by_type"] = CountBy("message_type", "records"),
        ["sum of 48-bit timestamp (ns since midnight) over all"] = "sum(timestamp_ns) FROM records",
        ["sum of stock_locate over all"] = "sum(stock_locate) FROM records",
        ["sum of shares over A and F"] = $"sum(shares) FROM {Adds}",
        ["sum of raw price (1e-4) over A and F"] = $"trim_scale(sum(price) * 10000) FROM {Adds}",
        ["count of buy orders over A and F"] = $"count(*) FROM {Adds} WHERE side = 'B'",
        ["count by stock over A and F"] = CountBy("stock", Adds),
        ["sum of order_reference_number over D"] = "sum(order_reference) FROM itch50.order_delete",
        ["sum of executed_shares over E"] = "sum(executed_shares) FROM itch50.order_executed",
        ["sum of match_number over P"] = "sum(match_number) FROM itch50.trade",
        ["sum of raw price (1e-4) over P"] = "trim_scale(sum(price) * 10000) FROM itch50.trade",

        ["jt808 by_type"] = CountBy("'0x' || lpad(to_hex(message_id), 4, '0')", "records"),
        ["sum of message id"] = "sum(message_id) FROM records",
        ["sum of header serial number over the 26 frames that state Header.MsgNum"] =
            "sum(serial_number) FROM records JOIN vectors USING (_offset) WHERE stated ? 'Header.MsgNum'",
        ["count by terminal phone (BCD, leading zeros dropped) over the 23 frames that state it"] = CountBy(
            "ltrim(phone, '0')",
            "records JOIN vectors USING (_offset) WHERE stated ? 'Header.TerminalPhoneNo'"
        ),
        ["sum of raw Lat over 0x0200"] = "trim_scale(sum(latitude) * 1e6) FROM jt808.location_report",
        ["sum of raw Lng over 0x0200"] = "trim_scale(sum(longitude) * 1e6) FROM jt808.location_report",
        ["sum of raw Speed over 0x0200"] = "trim_scale(sum(speed) * 10) FROM jt808.location_report",
        ["sum of raw Mileage over 0x0200"] = "sum(number) FROM jt808.location_report_extras WHERE id = 1",
        ["sum of raw Oil over 0x0200"] = "sum(number) FROM jt808.location_report_extras WHERE id = 2",
        ["GPSTime over 0x0200 in order"] =
            "array_agg((located_at AT TIME ZONE 'Asia/Shanghai')::text ORDER BY _offset) FROM jt808.location_report",

        ["netflow5 by_type"] = CountBy("'flow'::text", "netflow5.datagrams_flows"),
        ["count of datagrams"] = "count(*) FROM netflow5.datagrams",
        ["sum of flow_sequence over datagram headers"] = "sum(flow_sequence) FROM netflow5.datagrams",
        ["sum of packets over flows"] = "sum(packets) FROM netflow5.datagrams_flows",
        ["sum of octets over flows"] = "sum(octets) FROM netflow5.datagrams_flows",
        ["sum of srcport over flows"] = "sum(source_port) FROM netflow5.datagrams_flows",
        ["sum of dstport over flows"] = "sum(destination_port) FROM netflow5.datagrams_flows",
        ["sum of tcpflags over flows"] = "sum(tcp_flags) FROM netflow5.datagrams_flows",
        ["sum of srcas over flows"] = "sum(source_as) FROM netflow5.datagrams_flows",
        ["count of flows by protocol"] = CountBy("protocol", "netflow5.datagrams_flows"),
        ["count of distinct source addresses"] = "count(DISTINCT source_address) FROM netflow5.datagrams_flows",

        ["pcap by_type"] = CountBy("'packet'::text", "pcap.packets"),
        ["sum of captured length"] = "sum(length(data)) FROM pcap.packets",
        ["sum of original length"] = "sum(original_length) FROM pcap.packets",
        ["largest captured length"] = "max(captured_length) FROM pcap.packets",
        ["count of packets with captured < original length"] =
            "count(*) FROM pcap.packets WHERE captured_length < original_length",
        ["sum of timestamp whole seconds (Unix)"] = "sum(floor(extract(epoch FROM captured_at))) FROM pcap.packets",
        ["sum of timestamp fraction in microseconds"] =
            "sum(extract(microseconds FROM captured_at) % 1000000) FROM pcap.packets",
        ["sum of timestamp fraction in nanoseconds"] = "sum(epoch_ns % 1000000000) FROM pcap.packets",
        ["count of packets with Ethernet type 0x0800"] = $"count(*) FROM {Ipv4}",
        ["sum of outer IPv4 TTL over those"] = $"sum(ip_ttl) FROM {Ipv4}",
        ["sum of outer IPv4 total length over those"] = $"sum(ip_length) FROM {Ipv4}",

        ["ubx by_type"] = CountBy("upper(replace(table_name, '_', '-'))", "records"),
        ["sum of payload length over UBX frames"] = "sum(payload_length) FROM records",
        ["largest payload length"] = "max(payload_length) FROM records",
        ["sum of clsID over ACK-ACK"] = "sum(acked_class) FROM ubx.ack_ack",
        ["sum of msgID over ACK-ACK"] = "sum(acked_id) FROM ubx.ack_ack",
        ["sum of msgID over ACK-NAK"] = "sum(acked_id) FROM ubx.ack_nak",
        ["sum of position over CFG-VALGET"] = "sum(position) FROM ubx.cfg_valget",
        ["sum of layer over CFG-VALGET"] = "sum(layer) FROM ubx.cfg_valget",

        ["utmp by_type"] = CountBy("type", "utmp.entries"),
        ["sum of ut_pid"] = "sum(pid) FROM utmp.entries",
        ["sum of ut_type"] = "sum(type) FROM utmp.entries",
        ["sum of tv_sec"] = "sum(floor(extract(epoch FROM logged_at))) FROM utmp.entries",
        ["sum of tv_usec"] = "sum(tv_usec) FROM utmp.entries",
        ["sorted distinct ut_user"] = Distinct("user_name"),
        ["sorted distinct ut_line"] = Distinct("line"),
        ["sorted distinct ut_host"] = Distinct("host"),
        ["sorted distinct ut_id"] = Distinct("id"),
        ["sorted distinct ut_addr"] = Distinct("host(remote_address)"),
    };

    [Theory]
    [InlineData("itch50/ex20101224.prefixed.itch", "message_type, stock_locate, timestamp_ns")]
    [InlineData("jt808/smallchi_frames.bin", "message_id, phone, serial_number")]
    [InlineData("netflow5/netflow5.dat")]
    [InlineData("pcap/microsecs_big_endian.pcap")]
    [InlineData("pcap/nanosecs.pcap")]
    [InlineData("pcap/nanosecs_big_endian.pcap")]
    [InlineData("pcap/truncated_dns_2.pcap")]
    [InlineData("ubx/2023-4-17_82912_serial-COM3.ubx", "payload_length")]
    [InlineData("utmp/utmp_x86_64")]
    [InlineData("utmp/wtmp.1")]
    public async Task File_gives_its_answers(string file, string? commonColumns = null)
    {
        var layout = file.Split('/')[0];
        var path = TestData.PathOf($"corpus/{file}");
        var answers = JsonNode.Parse(await File.ReadAllTextAsync($"{path}.expected.json"))!;
        var otherBytes = (long?)answers["skipped_bytes"] ?? 0;
        await using var database = await TestDatabase.CreateAsync();
        await using var ingest = new CommandRunner(database.Url);

        (await ingest.RunAsync("load", path, "--layout", layout)).Expect(otherBytes == 0 ? 0 : 1);

        await AddHelperTablesAsync(database, layout, commonColumns, $"{path}.vectors.json");
        Assert.Equal(otherBytes, await database.ScalarAsync<long>("SELECT bytes_rejected FROM ingest.sources"));
        var checks = answers["checks"]!
            .AsArray()
            .Select(check => (What: (string)check!["what"]!, Value: check["value"]!))
            .Append((What: $"{layout} by_type", Value: answers["by_type"]!));
        await Assert.AllAsync(checks, async check =>
        {
            // Integers above 2^53 are given as strings.
            var expected = check.Value is JsonValue ? check.Value.ToString() : check.Value.ToJsonString();
            var actual = await database.ScalarAsync<string>($"SELECT to_jsonb((SELECT {Queries[check.What]}))::text");
            Assert.True(
                JsonNode.DeepEquals(JsonNode.Parse(expected), JsonNode.Parse(actual!)),
                $"{check.What} is {actual}, not {expected}"
            );
        });
    }

    private static async Task AddHelperTablesAsync(
        TestDatabase database,
        string layout,
        string? commonColumns,
        string vectorsPath
    )
    {
        if (commonColumns is not null)
        {
            var tables = await database.RowsAsync(
                "SELECT table_name FROM information_schema.columns WHERE table_schema = $1 AND column_name = $2",
                layout,
                commonColumns.Split(',')[0]
            );
            var selects = tables.Select(table =>
                $"SELECT '{table}' AS table_name, _offset, {commonColumns} FROM {layout}.{table}"
            );
            await database.ExecuteAsync($"CREATE VIEW records AS {string.Join(" UNION ALL ", selects)}");
        }

        if (File.Exists(vectorsPath))
        {
            await database.ExecuteAsync("CREATE TABLE vectors (_offset bigint, stated jsonb)");
            await database.ExecuteAsync(
                "INSERT INTO vectors SELECT (v->'offset')::bigint, v->'stated' FROM jsonb_array_elements($1::jsonb) v",
                await File.ReadAllTextAsync(vectorsPath)
            );
        }
    }

    private static string CountBy(string key, string rows) =>
        $"jsonb_object_agg(key, count) FROM (SELECT {key} AS key, count(*) FROM {rows} GROUP BY 1) counts";

    private static string Distinct(string column) => $"""array_agg(DISTINCT {column} COLLATE "C") FROM utmp.entries""";
}
