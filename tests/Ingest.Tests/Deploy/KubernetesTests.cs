using Ingest.Basics;
using k8s.Models;

namespace Ingest.Tests.Deploy;

public sealed class KubernetesTests
{
    private const string KafkaOverlay = "deploy/k8s/overlays/kafka";
    private const string SharedFolderOverlay = "deploy/k8s/overlays/shared-folder";

    /// <summary>Two readings of the example layout.</summary>
    private static readonly byte[] Readings = Convert.FromHexString("00b955690700e803000000b955690800d0070000");

    public static TheoryData<string> Folders => ["deploy/k8s", SharedFolderOverlay, KafkaOverlay];

    [Fact]
    public void Misspelt_field_would_be_noticed() =>
        Assert.ThrowsAny<Exception>(() =>
            Manifests.Read<V1Deployment>("apiVersion: apps/v1\nkind: Deployment\nspec: {replica: 1}")
        );

    [Theory]
    [MemberData(nameof(Folders))]
    public async Task Pod_is_locked_down_and_the_other_objects_find_it(string folder)
    {
        var manifests = await Manifests.BuildAsync(folder);
        var pod = manifests.Pod;
        var container = manifests.Container;
        var labels = manifests.All<V1Deployment>().Single().Spec.Template.Metadata.Labels;
        var port = container.Ports.Single();

        Assert.True(
            pod.SecurityContext.RunAsNonRoot
                & container.SecurityContext.ReadOnlyRootFilesystem
                & !container.SecurityContext.AllowPrivilegeEscalation
        );
        Assert.Contains(
            $"USER {pod.SecurityContext.RunAsUser}",
            File.ReadAllLines(Repository.PathOf("deploy/Dockerfile"))
        );
        Assert.Equal($"ingest:{Product.Version}", container.Image);
        Assert.All([container.Resources.Requests, container.Resources.Limits], amounts =>
            Assert.Equal(["cpu", "memory"], amounts.Keys)
        );
        Assert.Equal(
            $"0.0.0.0:{port.ContainerPort}",
            container.Env.Single(variable => variable.Name == "INGEST_LISTEN").Value
        );
        Assert.All([container.StartupProbe, container.LivenessProbe, container.ReadinessProbe], probe =>
            Assert.Equal(port.Name, probe.HttpGet.Port)
        );
        Assert.Equal(port.Name, manifests.All<V1Service>().Single().Spec.Ports.Single().TargetPort);
        Assert.Equal(labels, manifests.All<V1Service>().Single().Spec.Selector);
        Assert.Equal(labels, manifests.All<V1PodDisruptionBudget>().Single().Spec.Selector.MatchLabels);
        Assert.Equal(
            pod.Volumes.Select(volume => volume.Name).Order(),
            container.VolumeMounts.Select(mount => mount.Name).Order()
        );
        Assert.Equal(
            manifests.All<V1PersistentVolumeClaim>().Select(claim => claim.Metadata.Name),
            pod.Volumes.Select(volume => volume.PersistentVolumeClaim?.ClaimName).OfType<string>()
        );
    }

    [Theory]
    [MemberData(nameof(Folders))]
    public async Task Command_loads_with_the_pods_own_arguments_and_settings(string folder)
    {
        var manifests = await Manifests.BuildAsync(folder);
        var container = manifests.Container;
        await using var pod = await StandIn.CreateAsync();
        Furnish(pod, manifests);
        if (manifests.All<ScaledObject>().SingleOrDefault() is { } scaler)
        {
            await pod.PublishAsync(
                scaler.Spec.Triggers.Single().Metadata["topic"],
                Readings,
                "--layout",
                pod.PathOf("/layouts/meter.ksy")
            );
        }
        else
        {
            File.WriteAllBytes(pod.PathOf("/inbox/today.bin"), Readings);
        }

        var worker = pod.Start(container.Args);

        await pod.ExpectAsync(
            worker,
            new[] { container.StartupProbe, container.LivenessProbe, container.ReadinessProbe }.Select(probe =>
                probe.HttpGet.Path
            ),
            2
        );
        Assert.Equal(
            ["7|1.000", "8|2.000"],
            await pod.Database.RowsAsync("select meter_id, kilowatt_hours from meter.readings order by 1")
        );
        Assert.DoesNotContain("ignored", (await worker.StopAsync()).Expect(0).Error);
    }

    [Fact]
    public async Task Several_workers_get_a_volume_that_they_can_share()
    {
        var manifests = await Manifests.BuildAsync(SharedFolderOverlay);

        Assert.Equal(3, manifests.All<V1Deployment>().Single().Spec.Replicas);
        Assert.Equal(["ReadWriteMany"], manifests.All<V1PersistentVolumeClaim>().Single().Spec.AccessModes);
    }

    [Fact]
    public async Task KEDA_watches_the_group_that_the_workers_join()
    {
        var manifests = await Manifests.BuildAsync(KafkaOverlay);
        var scaling = manifests.All<ScaledObject>().Single().Spec;
        var trigger = scaling.Triggers.Single().Metadata;
        var settings = manifests.All<V1ConfigMap>().Single(map => map.Data.ContainsKey("ingest.yaml")).Data[
            "ingest.yaml"
        ];

        Assert.Null(manifests.Named<V1Deployment>(scaling.ScaleTargetRef.Name).Spec.Replicas);
        Assert.All(
            [
                $"kafka: {trigger["bootstrapServers"]}\n",
                $"topic: {trigger["topic"]}\n",
                $"group: {trigger["consumerGroup"]}\n",
            ],
            line => Assert.Contains(line, settings)
        );
    }

    /// <summary>
    /// Does what the kubelet would, and fails as it would on a reference to something that is not there.
    /// </summary>
    private static void Furnish(StandIn pod, Manifests manifests)
    {
        foreach (var mount in manifests.Container.VolumeMounts)
        {
            pod.MountFolder(mount.MountPath);
            if (manifests.Pod.Volumes.Single(volume => volume.Name == mount.Name).ConfigMap is { } map)
            {
                manifests
                    .Named<V1ConfigMap>(map.Name)
                    .Data.ToList()
                    .ForEach(file => pod.MountFile($"{mount.MountPath}/{file.Key}", file.Value));
            }
        }

        foreach (
            var variable in manifests.Container.Env.Where(variable => variable.ValueFrom?.SecretKeyRef.Optional != true)
        )
        {
            var secret = variable.ValueFrom?.SecretKeyRef;
            pod.SetVariable(
                variable.Name,
                secret is null
                    ? variable.Value
                    : System.Text.Encoding.UTF8.GetString(manifests.Named<V1Secret>(secret.Name).Data[secret.Key])
            );
        }
    }
}
