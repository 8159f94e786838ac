// Compiles a compute shader on the first Vulkan device: amd FILE.spv ENTRY BINDING:DESCRIPTOR_TYPE...
// With RADV_FORCE_FAMILY set, Mesa's AMD driver offers a device that compiles and needs no GPU.
#include <stdio.h>
#include <vulkan/vulkan.h>

#define TRY(call) do { if (call) return fprintf(stderr, "%s failed\n", #call), 1; } while (0)

int main(int argc, char **argv) {
    static uint32_t code[1 << 22];
    FILE *file = argc > 2 ? fopen(argv[1], "rb") : 0;
    TRY(!file);
    size_t bytes = fread(code, 1, sizeof code, file);

    VkInstance instance;
    VkApplicationInfo application = {VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_3};
    VkInstanceCreateInfo instance_info = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application};
    TRY(vkCreateInstance(&instance_info, 0, &instance));
    VkPhysicalDevice adapter;
    uint32_t adapters = 1;
    vkEnumeratePhysicalDevices(instance, &adapters, &adapter);
    TRY(!adapters);
    VkDevice device;
    VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &(float){1}};
    VkPhysicalDeviceFeatures features = {.robustBufferAccess = 1, .shaderInt64 = 1};
    VkDeviceCreateInfo device_info = {
        VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .queueCreateInfoCount = 1, .pQueueCreateInfos = &queue, .pEnabledFeatures = &features};
    TRY(vkCreateDevice(adapter, &device_info, 0, &device));

    VkDescriptorSetLayoutBinding bindings[64];
    unsigned count = 0, binding, type;
    for (int at = 3; at < argc && count < 64; at++) {
        TRY(sscanf(argv[at], "%u:%u", &binding, &type) != 2);
        bindings[count++] = (VkDescriptorSetLayoutBinding){binding, type, 1, VK_SHADER_STAGE_COMPUTE_BIT};
    }
    VkDescriptorSetLayout set;
    VkDescriptorSetLayoutCreateInfo set_info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, .bindingCount = count, .pBindings = bindings};
    TRY(vkCreateDescriptorSetLayout(device, &set_info, 0, &set));

    VkComputePipelineCreateInfo info = {VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, .stage = VK_SHADER_STAGE_COMPUTE_BIT, .pName = argv[2]}};
    VkPipelineLayoutCreateInfo layout_info = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, .setLayoutCount = 1, .pSetLayouts = &set};
    TRY(vkCreatePipelineLayout(device, &layout_info, 0, &info.layout));
    VkShaderModuleCreateInfo module_info = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .codeSize = bytes, .pCode = code};
    TRY(vkCreateShaderModule(device, &module_info, 0, &info.stage.module));
    VkPipeline pipeline;
    TRY(vkCreateComputePipelines(device, 0, 1, &info, 0, &pipeline));
}
